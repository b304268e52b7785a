// The timelines and charts of one plan or run, with the view and the controls that they share.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

class Explorer {
  constructor(sheet) {
    this.sheet = sheet;
    this.schedules = sheet.schedules.map((figures) => new Schedule(figures));
    this.cores = Math.max(...this.schedules.map(({ cores }) => cores));
    this.view = { from: 0, to: sheet.seconds, firstCore: 0, lastCore: this.cores };
    this.showsPath = true;
    this.task = -1;
    this.bar = -1; // where the keyboard is, on the timeline that has the focus
    this.timelines = this.schedules.map((schedule) => new Timeline(this, schedule));
    this.charts = [true, false].map((isPower) => new EnergyChart(this, isPower));
    this.range = element("output", {});
    for (const plot of [...this.timelines, ...this.charts]) this.listen(plot);
  }

  get nodes() {
    const { energyBasis, budget } = this.sheet;
    const isRun = this.schedules.length > 1;
    const heading = (title, ...keys) =>
      element("div", { class: "row" }, element("h3", {}, title), ...keys);
    const lines = () =>
      isRun ? [key("line planned dashed", "planned"), key("line actual", "actual")] : [];
    return [
      element(
        "div",
        {},
        this.tools(),
        legendOf(this.sheet, this.schedules),
        ...this.timelines.flatMap(({ schedule, canvas }) => [heading(schedule.title), canvas]),
        heading(`Power (${energyBasis})`, ...lines()),
        this.charts[0].canvas,
        heading(
          `Energy spent (${energyBasis})`,
          ...lines(),
          budget !== null && key("line dashed", "budget, " + quantity(budget, "J")),
        ),
        this.charts[1].canvas,
        helpOf(),
      ),
    ];
  }

  tools() {
    const button = (text, label, onclick) =>
      element("button", { "aria-label": label, onclick }, text);
    const togglePath = ({ target }) => {
      this.showsPath = target.checked;
      this.redraw();
    };
    return element(
      "div",
      { class: "row tools" },
      button("+", "Zoom in", () => this.zoom(0.5)),
      button("\u2212", "Zoom out", () => this.zoom(2)),
      button("All", "Show everything", () => this.reset()),
      this.range,
      element(
        "label",
        {},
        element("input", { type: "checkbox", checked: "", onchange: togglePath }),
        " Critical path",
      ),
      element("input", {
        type: "search",
        placeholder: "Find a task",
        "aria-label": "Find a task",
        onkeydown: (event) => event.key === "Enter" && this.find(event.target.value),
      }),
    );
  }

  draw() {
    const { from, to } = this.view;
    this.isDue = false;
    for (const timeline of this.timelines) timeline.draw();
    const columns = Math.round(this.timelines[0].width / 2);
    const series = this.schedules.map((schedule) => schedule.energy(from, to, columns));
    for (const chart of this.charts) chart.draw(series);
    this.range.value = [from, to]
      .map((time) => quantity(time, "s", (to - from) / 100))
      .join(" to ");
    this.choose(this.task);
  }

  redraw() {
    if (!this.isDue) requestAnimationFrame(() => this.draw());
    this.isDue = true;
  }

  showTime(from, span) {
    span = clamp(span, this.sheet.seconds * 1e-8, this.sheet.seconds);
    this.view.from = clamp(from, 0, this.sheet.seconds - span);
    this.view.to = this.view.from + span;
    this.redraw();
  }

  showCores(first, count) {
    count = clamp(count, Math.min(this.cores, 10), this.cores);
    this.view.firstCore = clamp(first, 0, this.cores - count);
    this.view.lastCore = this.view.firstCore + count;
    this.redraw();
  }

  reset() {
    this.showTime(0, Infinity);
    this.showCores(0, Infinity);
  }

  zoom(factor, time = (this.view.from + this.view.to) / 2) {
    const { from, to } = this.view;
    factor = Math.max(factor, (this.sheet.seconds * 1e-8) / (to - from));
    this.showTime(time - (time - from) * factor, (to - from) * factor);
  }

  zoomCores(factor, core = (this.view.firstCore + this.view.lastCore) / 2) {
    const { firstCore, lastCore } = this.view;
    factor = Math.max(factor, Math.min(this.cores, 10) / (lastCore - firstCore));
    this.showCores(core - (core - firstCore) * factor, (lastCore - firstCore) * factor);
  }

  // By shares of what is in view.
  pan(across, down) {
    const { from, to, firstCore, lastCore } = this.view;
    this.showTime(from + across * (to - from), to - from);
    this.showCores(firstCore + down * (lastCore - firstCore), lastCore - firstCore);
  }

  choose(task, time = NaN) {
    this.task = task;
    for (const timeline of this.timelines) timeline.mark(task);
    for (const chart of this.charts) chart.mark(time);
    if (task < 0) tip.hide();
  }

  listen(plot) {
    const on = (name, handle) => plot.canvas.addEventListener(name, handle, { passive: false });
    on("wheel", (event) => this.turn(plot, event));
    on("dblclick", () => this.reset());
    on("keydown", (event) => this.press(plot, event));
    on("pointerleave", () => this.choose(-1));
    on("blur", () => this.choose((this.bar = -1)));
    on("pointerdown", (event) => {
      plot.canvas.setPointerCapture(event.pointerId);
      this.grip = event;
      this.point(plot, event);
    });
    on("pointermove", (event) =>
      event.buttons && this.grip ? this.drag(plot, event) : this.point(plot, event),
    );
    on("lostpointercapture", () => (this.grip = null));
  }

  turn(plot, event) {
    const { x, y } = plot.pointed(event);
    const isAcross = event.shiftKey || event.altKey;
    const amount = (event.deltaY || (isAcross ? event.deltaX : 0)) * (event.deltaMode ? 30 : 1);
    const before = JSON.stringify(this.view);
    if (isAcross) this.zoomCores(2 ** (amount / 300), plot instanceof Timeline ? y : undefined);
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY))
      this.pan(event.deltaX / plot.width, 0);
    else this.zoom(2 ** (amount / 300), x);
    // With everything in view, the wheel goes on to scroll the page.
    if (amount < 0 || JSON.stringify(this.view) !== before) event.preventDefault();
    this.choose(-1);
  }

  drag(plot, event) {
    const down = plot instanceof Timeline ? this.grip.clientY - event.clientY : 0;
    this.pan((this.grip.clientX - event.clientX) / plot.width, down / (plot.bottom - plot.top));
    this.grip = event;
    this.choose(-1);
  }

  point(plot, event) {
    const place = plot.pointed(event);
    const { from, to } = this.view;
    if (place.x < from - (to - from) / 200 || place.x > to + (to - from) / 200)
      return this.choose(-1);
    const show = (title, rows) => tip.show(event.clientX, event.clientY, title, rows);
    this.choose(plot instanceof Timeline ? plot.taskAt(place) : -1, place.x);
    if (this.task >= 0)
      show(this.sheet.names[this.task], taskRows(this.sheet, this.schedules, this.task));
    if (plot instanceof EnergyChart)
      show(quantity(place.x, "s", (to - from) / 100), plot.rowsAt(place.x));
  }

  press(plot, event) {
    const timeline = plot instanceof Timeline ? plot : null;
    const arrow = ARROWS[event.key];
    const factor = { "+": 0.5, "=": 0.5, "-": 2, _: 2 }[event.key];
    if (event.metaKey || (event.ctrlKey && !event.altKey)) return;
    if (arrow && timeline && !event.shiftKey) this.step(timeline, ...arrow);
    else if (arrow) this.pan(arrow[0] / 5, arrow[1] / 5);
    else if (factor && event.altKey) this.zoomCores(factor);
    else if (factor) this.zoom(factor, timeline?.schedule.start[this.bar]);
    else if (event.key === "0") this.reset();
    else if (event.key === "Escape") this.choose((this.bar = -1));
    else if (event.key === "Enter" && timeline) this.visit(timeline, this.bar, true);
    else if ("[]".includes(event.key) && timeline)
      this.follow(timeline, event.key === "]" ? 1 : -1);
    else return;
    event.preventDefault();
  }

  step(timeline, across, down) {
    const s = timeline.schedule;
    if (this.bar < 0)
      return this.visit(
        timeline,
        s.barNear(this.view.firstCore, Infinity, this.view.from, Number.MAX_VALUE),
      );
    if (across) return this.visit(timeline, s.neighbour(this.bar, across));
    const here = s.core[this.bar];
    const gap = s.core.reduce(
      (least, core) => ((core - here) * down > 0 ? Math.min(least, Math.abs(core - here)) : least),
      Infinity,
    );
    const core = here + gap * down;
    const middle = (s.start[this.bar] + s.end[this.bar]) / 2;
    const lasts = (bar) => s.end[bar] > s.start[bar];
    const bar = s.barNear(core, core, middle, Number.MAX_VALUE, lasts);
    this.visit(timeline, bar >= 0 ? bar : s.barNear(core, core, middle, Number.MAX_VALUE));
  }

  follow(timeline, direction) {
    const { path } = timeline.schedule;
    const place = path.indexOf(this.bar);
    this.visit(
      timeline,
      (place < 0 ? path.at(direction > 0 ? 0 : -1) : path[place + direction]) ?? -1,
    );
  }

  // Goes to the task of that name, else to the next whose name holds the words.
  find(words) {
    const { names } = this.sheet;
    let task = names.indexOf(words);
    if (task === this.found) task = -1;
    for (let k = 1; task < 0 && k <= names.length; k++) {
      const next = ((this.found ?? -1) + k) % names.length;
      if (names[next].toLowerCase().includes(words.toLowerCase())) task = next;
    }
    if (task < 0) return (this.range.value = "No task has such a name");
    this.found = task;
    const timeline = this.timelines.findLast(({ schedule }) => schedule.barsOf(task).length > 0);
    this.visit(timeline, timeline.schedule.firstBar[task], true);
    this.bar = -1; // the focus stays in the search box
  }

  // Brings a bar into view, and shows its task's details.
  visit(timeline, bar, zooms = false) {
    if (bar < 0) return;
    const s = timeline.schedule;
    const { from, to, firstCore, lastCore } = this.view;
    const middle = (s.start[bar] + s.end[bar]) / 2;
    const span = (zooms && 6 * s.totals(s.task[bar]).seconds) || to - from;
    const cores = zooms ? 10 : lastCore - firstCore;
    if (zooms || middle < from || middle > to) this.showTime(middle - span / 2, span);
    if (zooms || s.core[bar] < firstCore || s.core[bar] + 1 > lastCore)
      this.showCores(Math.round(s.core[bar] - cores / 2), cores);
    if (this.isDue) this.draw();
    this.bar = bar;
    this.choose(s.task[bar], middle);
    timeline.showTip(
      timeline.x(middle),
      timeline.y(s.core[bar]) + timeline.barHeight / 2,
      this.sheet.names[this.task],
      taskRows(this.sheet, this.schedules, this.task),
    );
  }
}
