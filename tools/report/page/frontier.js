// Makespan against energy, with its lower bound and the plans and runs that belong on it.

function paddedRange(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const room = Math.max(0.06 * (high - low), 0.01 * high) || 1;
  return [Math.max(low - room, 0), high + room];
}

function marksOn(index) {
  const { fullJoules, fullSeconds } = data.sheets[index].frontier;
  const marks = [];
  if (fullJoules !== null && fullSeconds !== null)
    marks.push({ name: "full speed", joules: fullJoules, seconds: fullSeconds, colour: "soft" });
  for (const sheet of data.sheets.filter(({ curve }) => curve === index)) {
    const [planned, actual] = sheet.schedules;
    const name = shorten(sheet.name, 30);
    marks.push({
      name: actual ? "planned" : name,
      joules: sheet.plannedJoules,
      seconds: planned.seconds,
      colour: "ink",
      isLow: Boolean(actual),
    });
    if (sheet.isWholeRun)
      marks.push({ name, joules: sheet.joules, seconds: actual.seconds, colour: "actual" });
  }
  return marks;
}

class FrontierChart extends Plot {
  constructor(index) {
    super(280, "Makespan against energy. Arrow keys move between points.");
    this.points = data.sheets[index].frontier.points;
    this.marks = marksOn(index);
    this.spots = [...this.points, ...this.marks];
    this.chosen = -1;
    this.canvas.addEventListener("pointermove", (event) => this.point(event));
    this.canvas.addEventListener("keydown", (event) => this.press(event));
    for (const name of ["pointerleave", "blur"])
      this.canvas.addEventListener(name, () => this.choose(-1));
  }

  get nodes() {
    const rows = this.points.map(({ joules, seconds, bound }) => [
      quantity(joules, "J"),
      quantity(seconds, "s"),
      bound === null ? "" : quantity(bound, "s"),
    ]);
    return [
      element(
        "div",
        { class: "row" },
        element("h3", {}, "Frontier: the makespan that each budget buys (modelled)"),
        key("line planned", "plans"),
        key("line dashed", "lower bound"),
      ),
      this.canvas,
      element(
        "details",
        {},
        element("summary", {}, "The frontier as a table"),
        element(
          "table",
          {},
          ...table([["Energy", "Makespan", "Lower bound"]], "th"),
          ...table(rows),
        ),
      ),
    ];
  }

  draw() {
    const bounded = this.points.filter(({ bound }) => bound !== null);
    this.begin(
      ...paddedRange(this.spots.map(({ joules }) => joules)),
      ...paddedRange([
        ...this.spots.map(({ seconds }) => seconds),
        ...bounded.map(({ bound }) => bound),
      ]),
    );
    this.xAxis("J");
    this.yAxis("s");
    const curve = this.points.map((point) => this.place(point));
    let bound = bounded.map((point) => [this.x(point.joules), this.y(point.bound)]);
    this.shade([...curve, ...[...bound].reverse()], "planned");
    if (bound.length === 1) bound = [-20, 20].map((side) => [bound[0][0] + side, bound[0][1]]);
    this.line(bound, "soft", 1.5, [7, 4]);
    this.line(curve, "planned", 2);
    if (curve.length <= 100) for (const [x, y] of curve) this.ring(x, y, 1.5, "planned");
    for (const mark of this.marks) {
      const [x, y] = this.place(mark);
      const side = x > this.right - 200 !== Boolean(mark.isLow) ? -1 : 1;
      this.diamond(x, y, 6, mark.colour);
      this.text(
        mark.name,
        x + 8 * side,
        y + (mark.isLow ? 12 : -12),
        side < 0 ? "right" : "left",
        mark.colour,
      );
    }
    this.keep();
  }

  place({ joules, seconds }) {
    return [this.x(joules), this.y(seconds)];
  }

  ring(x, y, radius, colour) {
    const corners = Array.from({ length: 17 }, (_, k) => (k * Math.PI) / 8);
    this.line(
      corners.map((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle)]),
      colour,
      2.5,
    );
  }

  point(event) {
    const distances = this.spots.map((spot) => {
      const [x, y] = this.place(spot);
      return Math.hypot(x - event.offsetX, y - event.offsetY);
    });
    this.choose(distances.indexOf(Math.min(...distances)));
  }

  press(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) this.choose(clamp(this.chosen + step, 0, this.spots.length - 1));
    if (event.key === "Escape") this.choose(-1);
  }

  choose(index) {
    this.chosen = index;
    this.restore();
    const spot = this.spots[index];
    if (!spot) return tip.hide();
    const rows = [
      ["Energy", quantity(spot.joules, "J")],
      ["Makespan", quantity(spot.seconds, "s")],
    ];
    if (spot.bound > 0)
      rows.push(
        ["Lower bound", quantity(spot.bound, "s")],
        ["Above it", percent(Math.max(spot.seconds / spot.bound - 1, 0))],
      );
    this.ring(...this.place(spot), 8, "ink");
    this.showTip(...this.place(spot), spot.name ?? "A plan on the frontier", rows);
  }
}
