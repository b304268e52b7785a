// One schedule's bars, a row for each core. Bars too small to see are averaged into pixels.

const MOST_MARKS = 600; // of one kind in view; more would hide the bars

class Timeline extends Plot {
  constructor(explorer, schedule) {
    const rows = clamp(explorer.cores * 30, 30, explorer.cores > 24 ? 384 : 300);
    super(rows + 28, `${schedule.title}: timeline. Arrow keys move between tasks.`);
    Object.assign(this, { explorer, schedule, planned: explorer.schedules[0] });
  }

  get pitch() {
    return (this.bottom - this.top) / (this.yLow - this.yHigh);
  }

  get barHeight() {
    return this.pitch >= 12 ? this.pitch - 6 : this.pitch >= 4 ? this.pitch - 1 : this.pitch;
  }

  isInView(schedule, bar) {
    return (
      schedule.end[bar] >= this.xLow &&
      schedule.start[bar] <= this.xHigh &&
      schedule.core[bar] + 1 > this.yHigh &&
      schedule.core[bar] < this.yLow
    );
  }

  // [x, y, width, height], cut to the view.
  box(schedule, bar) {
    const left = Math.max(this.x(schedule.start[bar]), this.left);
    const right = Math.min(this.x(schedule.end[bar]), this.right);
    return [left, this.y(schedule.core[bar]), right - left, this.barHeight];
  }

  draw() {
    const { view, sheet, showsPath } = this.explorer;
    this.begin(view.from, view.to, view.lastCore, view.firstCore);
    this.xAxis("s");
    this.drawCoreNames();
    this.clipped(() => {
      const { wide, narrow, instants, failures } = this.sortOut();
      this.drawPixels(narrow);
      this.drawBars(wide);
      this.drawMissing();
      if (showsPath) this.drawPath();
      if (sheet.deadline !== null) this.upright(this.x(sheet.deadline), "soft", 1.5, [7, 4]);
      this.drawMarks(instants, failures);
    });
    this.keep();
  }

  drawCoreNames() {
    const every = 2 ** Math.max(Math.ceil(Math.log2(15 / this.pitch)), 0);
    for (let core = Math.ceil(this.yHigh / every) * every; core < this.yLow - 0.5; core += every)
      this.text("core " + core, this.left - 8, this.y(core) + this.barHeight / 2, "right");
  }

  sortOut() {
    const s = this.schedule;
    const leastPixels = this.pitch < 2 ? Infinity : this.pitch < 12 ? 12 : 3;
    const least = (leastPixels * (this.xHigh - this.xLow)) / this.width;
    const hasFailures = s.outcomes.includes(OUTCOMES.indexOf("failed"));
    const groups = { wide: [], narrow: [], instants: [], failures: [] };
    for (let k = 0; k < s.count; k++) {
      if (!this.isInView(s, k)) continue;
      const seconds = s.end[k] - s.start[k];
      (seconds === 0 ? groups.instants : seconds < least ? groups.narrow : groups.wide).push(k);
      if (hasFailures && s.task[k + 1] !== s.task[k] && s.outcome(s.task[k]) === "failed")
        groups.failures.push(k);
    }
    return groups;
  }

  // Each pixel takes the mean speed of its bars, and is paler where its cores are partly idle.
  drawPixels(bars) {
    if (bars.length === 0) return;
    const s = this.schedule;
    const columns = Math.round(this.width);
    const coresPerRow = Math.ceil(1 / this.pitch);
    const firstRow = Math.floor(this.yHigh / coresPerRow);
    const rows = Math.ceil(this.yLow / coresPerRow) - firstRow;
    const busy = new Float32Array(rows * columns);
    const work = new Float32Array(rows * columns);
    const scale = columns / (this.xHigh - this.xLow);
    for (const k of bars) {
      const left = Math.max((s.start[k] - this.xLow) * scale, 0);
      const right = Math.min((s.end[k] - this.xLow) * scale, columns);
      const row = (Math.floor(s.core[k] / coresPerRow) - firstRow) * columns;
      for (let column = Math.floor(left); column < right; column++) {
        const share = Math.min(right, column + 1) - Math.max(left, column);
        busy[row + column] += share;
        work[row + column] += share * s.speed[k];
      }
    }
    const image = new ImageData(columns, rows);
    const pixels = new DataView(image.data.buffer);
    for (let k = 0; k < busy.length; k++) {
      if (busy[k] === 0) continue;
      const rgb = data.shades[shadeOf(this.explorer.sheet.palette, work[k] / busy[k])];
      pixels.setUint32(4 * k, rgb * 256 + Math.round(255 * clamp(busy[k] / coresPerRow, 0.3, 1)));
    }
    const layer = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    layer.getContext("2d").putImageData(image, 0, 0);
    this.pen.imageSmoothingEnabled = false;
    for (let row = 0; row < rows; row++)
      this.pen.drawImage(
        layer,
        0,
        row,
        columns,
        1,
        this.left,
        this.y((firstRow + row) * coresPerRow),
        this.width,
        this.barHeight * coresPerRow,
      );
  }

  drawBars(bars) {
    const { schedule: s, pen } = this;
    const { palette, names } = this.explorer.sheet;
    pen.textAlign = "left";
    for (const k of bars) {
      const [x, y, width, height] = this.box(s, k);
      const shade = shadeOf(palette, s.speed[k]);
      const goesOn = s.task[k + 1] === s.task[k] && s.core[k + 1] === s.core[k];
      pen.fillStyle = shadeColours[shade];
      pen.fillRect(x, y, goesOn || width < 5 ? width : width - 1, height);
      if (height < 13 || width < 22) continue;
      let name = shorten(names[s.task[k]], Math.floor(width / 5));
      for (let most = name.length - 1; most > 0 && pen.measureText(name).width > width - 8; most--)
        name = shorten(name, most);
      if (name !== names[s.task[k]] && name.length < 5) continue;
      pen.fillStyle = shade < shadeColours.length / 2 ? "#fff" : "#10151c";
      pen.fillText(name, x + 4, y + height / 2 + 0.5);
    }
  }

  // Tasks that never started are outlined where they were planned.
  drawMissing() {
    const { planned, pen } = this;
    if (planned === this.schedule || this.explorer.sheet.isWholeRun) return;
    pen.strokeStyle = themeColour("soft");
    pen.lineWidth = 1;
    pen.setLineDash([3, 3]);
    for (let k = 0, drawn = 0; k < planned.count && drawn < 10 * MOST_MARKS; k++) {
      if (!this.isMissing(k) || !this.isInView(planned, k)) continue;
      pen.strokeRect(...this.box(planned, k));
      drawn++;
    }
    pen.setLineDash([]);
  }

  isMissing(plannedBar) {
    const task = this.planned.task[plannedBar];
    return this.schedule.firstBar[task] === this.schedule.firstBar[task + 1];
  }

  drawPath() {
    const s = this.schedule;
    const under = (bar) => this.y(s.core[bar]) + (this.barHeight + this.pitch) / 2 - 0.5;
    const shown = s.path.filter((bar) => s.end[bar] >= this.xLow && s.start[bar] <= this.xHigh);
    const stretches = []; // neighbours on one core are joined
    for (const bar of shown) {
      const [x, , width] = this.box(s, bar);
      const y = under(bar);
      const end = stretches.at(-1)?.[1];
      if (end && end[1] === y && x - end[0] < 1) end[0] = x + width;
      else
        stretches.push([
          [x, y],
          [x + width, y],
        ]);
    }
    // Thin rows leave no gap for the line, so it gets a rim to stand out from the bars.
    const isRimmed = this.pitch < 12;
    const paint = (colour, thickness) => {
      this.pen.fillStyle = themeColour(colour);
      for (const [[left, y], [right]] of stretches)
        this.pen.fillRect(left, y - thickness / 2, Math.max(right - left, 1), thickness);
    };
    if (isRimmed) paint("paper", 6);
    if (stretches.length < this.width / 12) this.line(stretches.flat(), "path", 1);
    paint("path", 3);
  }

  drawMarks(instants, failures) {
    const s = this.schedule;
    const onePerSpot = (bars) => {
      const spots = new Map();
      for (const bar of bars) {
        const [x, y] = [this.x(s.end[bar]), this.y(s.core[bar]) + this.barHeight / 2];
        spots.set(Math.round(x / 6) * 1e4 + Math.round(y / 6), [x, y]);
      }
      return [...spots.values()];
    };
    const dots = onePerSpot(instants);
    for (const [x, y] of dots) this.diamond(x, y, dots.length > MOST_MARKS ? 1.5 : 4, "ink");
    for (const [x, y] of onePerSpot(failures))
      for (const [colour, width] of [
        ["paper", 6],
        ["bad", 3],
      ])
        this.line(
          [
            [x - 5, y - 5],
            [x + 5, y + 5],
            [x, y],
            [x + 5, y - 5],
            [x - 5, y + 5],
          ],
          colour,
          width,
        );
  }

  // Rings the chosen task. On a run's timeline, dashes show where it was planned.
  mark(task) {
    this.restore();
    if (task < 0) return;
    this.clipped(() => {
      this.pen.strokeStyle = themeColour("ink");
      for (const schedule of new Set([this.planned, this.schedule])) {
        this.pen.lineWidth = schedule === this.schedule ? 2 : 1;
        this.pen.setLineDash(schedule === this.schedule ? [] : [4, 3]);
        for (const bar of schedule.barsOf(task))
          if (this.isInView(schedule, bar)) this.pen.strokeRect(...this.box(schedule, bar));
      }
    });
  }

  // The task under the pointer, or -1.
  taskAt({ x: time, y: core }) {
    const slack = this.pitch < 2 ? 1 / this.pitch : 0;
    const place = [
      Math.floor(core - slack),
      Math.floor(core + slack),
      time,
      (4 * (this.xHigh - this.xLow)) / this.width,
    ];
    const bar = this.schedule.barNear(...place);
    if (bar >= 0) return this.schedule.task[bar];
    return this.planned.task[this.planned.barNear(...place, (k) => this.isMissing(k))] ?? -1;
  }
}
