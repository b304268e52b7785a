// Power, or the energy spent, over the same time as the timelines.

class EnergyChart extends Plot {
  constructor(explorer, isPower) {
    super(isPower ? 130 : 160, `${isPower ? "Power" : "Energy spent"} over time`);
    Object.assign(this, { explorer, isPower });
  }

  // `series` holds Schedule.energy() of each schedule.
  draw(series) {
    const { view, sheet } = this.explorer;
    const values = series.map(({ watts, joules, columns }) =>
      this.isPower ? watts.subarray(0, columns) : joules.subarray(0, columns + 1),
    );
    let highest = Math.max(0, ...values.map((line) => Math.max(...line)));
    const isFar = sheet.budget > 3 * Math.max(sheet.joules, sheet.plannedJoules);
    const budget = this.isPower || isFar ? null : sheet.budget;
    highest = Math.max(highest, budget ?? 0);
    this.series = series;
    this.begin(view.from, view.to, 0, 1.1 * highest || 1);
    this.xAxis("s");
    this.yAxis(this.isPower ? "W" : "J");
    this.clipped(() => {
      values.forEach((line, index) => this.drawLine(line, index, values.length));
      if (budget !== null) this.level(this.y(budget), "soft", 1.5, [7, 4]);
      if (sheet.deadline !== null) this.upright(this.x(sheet.deadline), "soft", 1.5, [7, 4]);
    });
    this.keep();
  }

  drawLine(values, index, count) {
    const width = this.width / this.series[0].watts.length;
    const points = [];
    values.forEach((value, column) => {
      points.push([this.left + column * width, this.y(value)]);
      if (this.isPower) points.push([this.left + (column + 1) * width, this.y(value)]);
    });
    if (points.length === 0) return;
    const colour = index === 0 ? "planned" : "actual";
    const isLast = index === count - 1;
    if (isLast)
      this.shade([[this.left, this.bottom], ...points, [points.at(-1)[0], this.bottom]], colour);
    this.line(points, colour, 1.5, isLast ? [] : [4, 2]);
  }

  mark(time) {
    this.restore();
    if (time >= this.xLow && time <= this.xHigh) this.upright(this.x(time), "soft");
  }

  rowsAt(time) {
    const count = this.series[0].watts.length;
    const column = clamp(
      Math.floor(((time - this.xLow) / (this.xHigh - this.xLow)) * count),
      0,
      count - 1,
    );
    const budget = this.explorer.sheet.budget;
    return this.series.map(({ watts, joules, columns }, index) => [
      index === 0 ? "Planned" : "Actual",
      column < columns ? quantity(watts[column], "W") : "ended",
      quantity(joules[column + 1], "J") + " spent",
      budget > 0 ? percent(joules[column + 1] / budget) + " of the budget" : "",
    ]);
  }
}
