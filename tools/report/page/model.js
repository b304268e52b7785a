// A plan's or a run's bars, in columns. They are listed by task, then in time order.

const BAR_COLUMNS = ["task", "core", "cpu", "start", "end", "speed", "mhz", "joules"];
const OUTCOMES = ["not run", "done", "failed", "skipped"];

const shadeColours = data.shades.map((rgb) => "#" + rgb.toString(16).padStart(6, "0"));

function shadeOf(palette, speed) {
  const share = (speed - palette.slowest) / (palette.fastest - palette.slowest);
  return Math.round(clamp(share, 0, 1) * (data.shades.length - 1));
}

class Schedule {
  constructor({ bars, ...figures }) {
    Object.assign(this, figures);
    this.count = bars.length / BAR_COLUMNS.length;
    BAR_COLUMNS.forEach((name, column) => {
      const values = (this[name] = new Float64Array(this.count));
      for (let k = 0; k < this.count; k++) values[k] = bars[k * BAR_COLUMNS.length + column];
    });
    this.firstBar = new Uint32Array(this.outcomes.length + 1);
    for (const task of this.task) this.firstBar[task + 1]++;
    for (let j = 0; j < this.outcomes.length; j++) this.firstBar[j + 1] += this.firstBar[j];
    this.critical = new Set(this.path.map((bar) => this.task[bar]));
  }

  outcome(task) {
    return OUTCOMES[this.outcomes[task]];
  }

  barsOf(task) {
    const first = this.firstBar[task];
    return Array.from({ length: this.firstBar[task + 1] - first }, (_, k) => first + k);
  }

  // NaN for the times of a task that never started.
  totals(task) {
    const bars = this.barsOf(task);
    const sum = (part) => bars.reduce((total, bar) => total + part(bar), 0);
    return {
      bars,
      start: this.start[bars[0]] ?? NaN,
      end: this.end[bars.at(-1)] ?? NaN,
      seconds: sum((bar) => this.end[bar] - this.start[bar]),
      joules: sum((bar) => this.joules[bar]),
    };
  }

  // The bar on the cores from `low` to `high` that is nearest `time` and within `reach`, or -1.
  // An instant wins over the bar that it touches, or it could never be pointed at.
  barNear(low, high, time, reach, accept = () => true) {
    let best = -1;
    let least = reach;
    for (let k = 0; k < this.count; k++) {
      if (this.core[k] < low || this.core[k] > high || !accept(k)) continue;
      let distance = Math.max(this.start[k] - time, time - this.end[k], 0);
      if (this.start[k] === this.end[k] && distance < reach) distance -= reach;
      if (distance < least) [best, least] = [k, distance];
    }
    return best;
  }

  // The next bar on the same core in `direction` (1 or -1), or -1.
  neighbour(bar, direction) {
    const order = (a, b) =>
      direction * (this.start[a] - this.start[b] || this.end[a] - this.end[b] || a - b);
    let best = -1;
    for (let k = 0; k < this.count; k++)
      if (this.core[k] === this.core[bar] && order(k, bar) > 0 && (best < 0 || order(k, best) < 0))
        best = k;
    return best;
  }

  // Splits the time from `from` to `to` into `count` columns. Gives each one's mean power, and the
  // joules spent by its start; `joules` has one more entry, for the end.
  energy(from, to, count) {
    const width = (to - from) / count;
    const spent = new Float64Array(count + 1);
    const change = new Float64Array(count + 1); // in the joules that whole columns get
    let before = 0;
    for (let k = 0; k <= this.count; k++) {
      const isIdle = k === this.count;
      const left = ((isIdle ? 0 : this.start[k]) - from) / width;
      const right = ((isIdle ? this.seconds : this.end[k]) - from) / width;
      const joules = isIdle ? this.idleWatts * this.seconds : this.joules[k];
      if (right <= 0) before += joules;
      if (right <= 0 || left > count) continue;
      const first = clamp(Math.floor(left), 0, count - 1);
      const last = Math.min(Math.floor(right), count);
      if (right - left < 1e-9) {
        spent[first] += joules;
        continue;
      }
      const rate = joules / (right - left);
      before += rate * Math.max(-left, 0);
      spent[first] += rate * (Math.min(right, first + 1) - Math.max(left, 0));
      if (last === first) continue;
      spent[last] += rate * (right - last);
      change[first + 1] += rate;
      change[last] -= rate;
    }
    const watts = new Float64Array(count);
    const joules = new Float64Array(count + 1).fill(before);
    const end = (this.seconds - from) / width;
    for (let column = 0, rate = 0; column < count; column++) {
      rate += change[column];
      joules[column + 1] = joules[column] + spent[column] + rate;
      watts[column] = Math.max(spent[column] + rate, 0) / (width * clamp(end - column, 1e-3, 1));
    }
    return { watts, joules, columns: clamp(Math.ceil(end - 1e-3), 0, count) };
  }
}
