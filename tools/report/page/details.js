// The words around a timeline: its legend, and the details of a task.

const MOST_LISTED_BARS = 6;

function legendOf({ palette, deadline }, schedules) {
  const swatches = palette.swatches.map(([speed, mhz]) => {
    const node = key("swatch", speedName(speed, mhz));
    node.firstChild.style.background = shadeColours[shadeOf(palette, speed)];
    return node;
  });
  const { outcomes } = schedules.at(-1);
  const has = (outcome) => outcomes.includes(OUTCOMES.indexOf(outcome));
  const hasInstant = schedules.some((s) => s.start.some((start, bar) => start === s.end[bar]));
  return element(
    "div",
    { class: "row legend" },
    swatches.length &&
      element("span", { class: "key" }, palette.isSampled ? "Speed, on a scale:" : "Speed:"),
    ...swatches,
    key("line path", "critical path"),
    deadline !== null && key("line dashed", "deadline"),
    hasInstant && key("instant", "takes no time"),
    has("failed") && key("failed", "failed"),
    (has("skipped") || has("not run")) && key("missing", "never started"),
  );
}

function scheduleRows(schedule, task, label) {
  const { bars, start, end, seconds, joules } = schedule.totals(task);
  if (bars.length === 0) return [];
  const time = (value) => quantity(value, "s", seconds / 10);
  const rows = [[label, `${time(start)} to ${time(end)}, ${quantity(joules, "J")}`]];
  for (const bar of bars.slice(0, MOST_LISTED_BARS)) {
    const length = quantity(schedule.end[bar] - schedule.start[bar], "s");
    const speed = speedName(schedule.speed[bar], schedule.mhz[bar]);
    const cpu = schedule.cpu[bar] >= 0 ? ` (CPU ${schedule.cpu[bar]})` : "";
    rows.push(["", `${length} at ${speed} on core ${schedule.core[bar]}${cpu}`]);
  }
  if (bars.length > MOST_LISTED_BARS)
    rows.push(["", `and ${bars.length - MOST_LISTED_BARS} more parts`]);
  if (schedule.critical.has(task)) rows.push(["", "on the critical path"]);
  return rows;
}

function taskRows(sheet, [planned, actual], task) {
  const rows = sheet.kinds[task] ? [["Kind", shorten(sheet.kinds[task], 200)]] : [];
  rows.push(...scheduleRows(planned, task, "Planned"));
  if (!actual) return rows;
  rows.push(...scheduleRows(actual, task, "Actual"));
  const late = actual.totals(task).end - planned.totals(task).end;
  if (actual.outcome(task) !== "done") rows.push(["Outcome", actual.outcome(task)]);
  else if (Math.abs(late) > 1e-9 * actual.seconds)
    rows.push(["Ended", `${quantity(Math.abs(late), "s")} ${late > 0 ? "late" : "early"}`]);
  return rows;
}

function helpOf() {
  return element(
    "details",
    {},
    element("summary", {}, "Mouse and keyboard"),
    element(
      "table",
      {},
      ...table([
        ["Wheel, or + and \u2212", "Zoom in time; with Alt, across the cores"],
        ["Drag, or Shift and the arrows", "Move the view"],
        ["Double click, or 0", "Show everything"],
        ["Arrows", "Go from task to task"],
        ["[ and ]", "Go along the critical path"],
        ["Enter", "Zoom to the chosen task"],
      ]),
    ),
  );
}
