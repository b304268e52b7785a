// A canvas with axes. Its picture is kept, so that marks under the pointer cost no redrawing.

const FONT = "12px system-ui, sans-serif";

function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue("--" + name);
}

// Round values, about `count` of them.
function ticksOf(low, high, count) {
  const rough = (high - low) / Math.max(count, 1);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((factor) => factor * unit >= rough) ?? 10);
  const values = [];
  for (let k = Math.ceil(low / step); k * step <= high + step * 1e-6 && values.length < 99; k++)
    values.push(k * step);
  return { values, step };
}

class Plot {
  constructor(height, label) {
    this.canvas = element("canvas", { tabindex: 0, role: "img", "aria-label": label });
    this.canvas.style.height = height + "px";
    this.pen = this.canvas.getContext("2d");
    this.kept = document.createElement("canvas");
    Object.assign(this, { height, left: 72, top: 6, bottom: height - 22 });
  }

  // Clears the canvas, and sets the ranges of its axes.
  begin(xLow, xHigh, yLow, yHigh) {
    const width = Math.max(this.canvas.clientWidth, 160);
    Object.assign(this, { xLow, xHigh, yLow, yHigh, right: width - 24 });
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(this.height * devicePixelRatio);
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = FONT;
    this.pen.textBaseline = "middle";
    this.pen.lineJoin = "round";
  }

  get width() {
    return this.right - this.left;
  }

  x(value) {
    return this.left + ((value - this.xLow) / (this.xHigh - this.xLow)) * this.width;
  }

  y(value) {
    return (
      this.bottom + ((value - this.yLow) / (this.yHigh - this.yLow)) * (this.top - this.bottom)
    );
  }

  // The pointer's place, in the units of the axes.
  pointed(event) {
    const box = this.canvas.getBoundingClientRect();
    const across = (event.clientX - box.left - this.left) / this.width;
    const up = (this.bottom - (event.clientY - box.top)) / (this.bottom - this.top);
    return {
      x: this.xLow + across * (this.xHigh - this.xLow),
      y: this.yLow + up * (this.yHigh - this.yLow),
    };
  }

  showTip(x, y, title, rows) {
    const box = this.canvas.getBoundingClientRect();
    tip.show(box.left + clamp(x, this.left, this.right), box.top + y, title, rows);
  }

  text(text, x, y, align, colour = "soft") {
    this.pen.textAlign = align;
    this.pen.fillStyle = themeColour(colour);
    this.pen.fillText(text, x, y);
  }

  line(points, colour, width = 1, dashes = []) {
    const pen = this.pen;
    pen.beginPath();
    for (const [x, y] of points) pen.lineTo(x, y);
    pen.strokeStyle = themeColour(colour);
    pen.lineWidth = width;
    pen.setLineDash(dashes);
    pen.stroke();
    pen.setLineDash([]);
  }

  upright(x, ...style) {
    this.line(
      [
        [x, this.top],
        [x, this.bottom],
      ],
      ...style,
    );
  }

  level(y, ...style) {
    this.line(
      [
        [this.left, y],
        [this.right, y],
      ],
      ...style,
    );
  }

  shade(points, colour) {
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(x, y);
    this.pen.fillStyle = themeColour(colour);
    this.pen.globalAlpha = 0.12;
    this.pen.fill();
    this.pen.globalAlpha = 1;
  }

  diamond(x, y, radius, colour) {
    const corners = [
      [x - radius, y],
      [x, y - radius],
      [x + radius, y],
      [x, y + radius],
    ];
    this.line([...corners, corners[0]], "paper", 2);
    this.pen.fillStyle = themeColour(colour);
    this.pen.fill();
  }

  xAxis(unit) {
    const { values, step } = ticksOf(this.xLow, this.xHigh, this.width / 90);
    for (const value of values) {
      this.upright(Math.round(this.x(value)) + 0.5, "grid");
      this.text(quantity(value, unit, step), this.x(value), this.bottom + 13, "center");
    }
  }

  yAxis(unit) {
    const { values, step } = ticksOf(this.yLow, this.yHigh, (this.bottom - this.top) / 24);
    for (const value of values) {
      this.level(Math.round(this.y(value)) + 0.5, "grid");
      this.text(quantity(value, unit, step), this.left - 8, this.y(value), "right");
    }
  }

  clipped(draw) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(this.left - 5, this.top - 2, this.width + 10, this.bottom - this.top + 3);
    this.pen.clip();
    draw();
    this.pen.restore();
  }

  keep() {
    this.kept.width = this.canvas.width;
    this.kept.height = this.canvas.height;
    this.kept.getContext("2d").drawImage(this.canvas, 0, 0);
  }

  restore() {
    this.pen.save();
    this.pen.resetTransform();
    this.pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    this.pen.drawImage(this.kept, 0, 0);
    this.pen.restore();
  }
}
