// One series' history, forecast fan, calendar events and alerts, on uPlot.

import { number, tick, time } from "./words.js";

const [TIME, VALUE, LOW, MEDIAN, HIGH, NORMAL_LOW, NORMAL_HIGH, FIRST_DECILE] = [0, 1, 2, 3, 4, 5, 6, 7];
const DECILES = 9;
const RECENT_HORIZONS = 5;
const FONT = "12px system-ui, sans-serif";

/** One row for each time. An empty row breaks the lines where steps are missing. */
function columns({ history, forecast, intervalMs }) {
  const rows = new Map();
  const row = (millis) => {
    if (!rows.has(millis)) rows.set(millis, [millis / 1000, ...Array(FIRST_DECILE + DECILES - 1).fill(null)]);
    return rows.get(millis);
  };
  const origin = forecast?.times[0] ?? Infinity;
  history.forEach(({ time: millis, value, expected, normalLow, normalHigh }, i) => {
    row(millis)[VALUE] = value;
    row(millis).splice(NORMAL_LOW, 2, normalLow ?? null, normalHigh ?? null);
    if (expected && millis <= origin) row(millis).splice(LOW, 3, expected.low, expected.median, expected.high);
    if (history[i + 1]?.time - millis > 1.5 * intervalMs) row(millis + intervalMs);
  });
  forecast?.times.forEach((millis, ahead) => {
    row(millis).splice(FIRST_DECILE, DECILES, ...forecast.quantiles.map((level) => level[ahead]));
  });
  const sorted = [...rows.values()].sort((a, b) => a[TIME] - b[TIME]);
  return Array.from({ length: FIRST_DECILE + DECILES }, (_, column) => sorted.map((cells) => cells[column]));
}

export class Chart {
  #plot;
  #detail;
  #colours;
  /** "recent", "all", or null after a drag has zoomed in. */
  #range = "recent";
  #focusMillis;

  constructor(element, readout, onRange) {
    this.element = element;
    this.readout = readout;
    this.onRange = onRange;
    new ResizeObserver(() => this.#plot?.setSize(this.#size())).observe(element);
    element.addEventListener("dblclick", () => this.setRange("recent"));
  }

  /** For another series or theme. `focusMillis` is a time that the recent range must include. */
  reset(focusMillis) {
    this.#plot?.destroy();
    this.#plot = undefined;
    this.#focusMillis = focusMillis;
    this.setRange("recent");
  }

  setRange(range) {
    this.#range = range;
    this.onRange(range);
    if (this.#plot) this.show(this.#detail);
  }

  show(detail) {
    this.#detail = detail;
    const data = columns(detail);
    this.#plot ??= new uPlot(this.#options(), data, this.element);
    const { min, max } = this.#plot.scales.x;
    this.#plot.batch(() => {
      this.#plot.setData(data, false);
      this.#plot.setScale("x", this.#range ? this.#window(data[TIME]) : { min, max });
    });
  }

  #window(times) {
    const step = this.#detail.intervalMs / 1000;
    const horizon = Math.max(48, this.#detail.forecast?.times.length ?? 0) * step;
    const max = times.at(-1) + step / 2;
    const recent = Math.min(max - RECENT_HORIZONS * horizon, this.#focusMillis / 1000 - horizon || Infinity);
    return { min: Math.max(times[0] - step / 2, this.#range === "all" ? -Infinity : recent), max };
  }

  #size() {
    return { width: this.element.clientWidth, height: this.element.clientHeight };
  }

  #options() {
    const style = getComputedStyle(this.element);
    const names = ["text", "muted", "line", "accent", "event", "alert"];
    const colours = (this.#colours = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)])));
    const line = (stroke, width) => ({ stroke, width, points: { show: false } });
    const edge = () => line("transparent", 1);
    // It may lie far from the values, and must not squeeze them.
    const limit = () => ({ ...line(`${colours.alert}99`, 1), dash: [2, 3], auto: false });
    const axis = { stroke: colours.muted, font: FONT, grid: { stroke: colours.line, width: 1 }, ticks: { show: false } };
    const fan = [0, 1, 2, 3].map((level) => ({
      series: [FIRST_DECILE + DECILES - 1 - level, FIRST_DECILE + level],
      fill: `${colours.accent}2b`,
    }));
    const actual = { stroke: colours.text, width: 1.5, points: { show: true, size: 3, filter: loneSteps } };
    return {
      ...this.#size(),
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false } },
      series: [{}, actual, edge(), line(`${colours.accent}99`, 1), edge(), limit(), limit()].concat(
        Array.from({ length: DECILES }, (_, level) => (level === 4 ? line(colours.accent, 2) : edge())),
      ),
      bands: [{ series: [HIGH, LOW], fill: `${colours.accent}24` }, ...fan],
      scales: { y: { range: (_, min, max) => this.#valueRange(min, max) } },
      axes: [
        { ...axis, space: 90, size: 30, values: (_, ticks, __, ___, gap) => ticks.map((at) => tick(at, gap)) },
        {
          ...axis,
          size: (_, labels) => 16 + 8 * Math.max(3, ...(labels ?? []).map((label) => label.length)),
          values: (_, ticks, __, ___, gap) => ticks.map((at) => number(at, gap)),
        },
      ],
      hooks: {
        drawAxes: [(plot) => this.#annotate(plot)],
        setCursor: [(plot) => this.#read(plot)],
        setSelect: [() => this.onRange((this.#range = null))],
      },
    };
  }

  /** It leaves room at the top for the names of events. */
  #valueRange(min, max) {
    const low = Math.min(min ?? 0, ...this.#detail.thresholds);
    const high = Math.max(max ?? 1, ...this.#detail.thresholds);
    const room = high - low || Math.abs(high) || 1;
    return [low >= 0 ? Math.max(0, low - room / 12) : low - room / 12, high + room / 7];
  }

  #annotate(plot) {
    const { ctx, bbox } = plot;
    const { events, incidents, thresholds, forecast, intervalMs } = this.#detail;
    const ratio = uPlot.pxRatio;
    const x = (millis) => plot.valToPos(millis / 1000, "x", true);
    const shade = (colour, from, to) => {
      ctx.fillStyle = `${colour}22`;
      ctx.fillRect(x(from), bbox.top, Math.max(2 * ratio, x(to) - x(from)), bbox.height);
    };
    const rule = (colour, x1, y1, x2, y2) => {
      ctx.strokeStyle = colour;
      ctx.stroke(new Path2D(`M${x1} ${y1}L${x2} ${y2}`));
    };
    ctx.save();
    ctx.clip(new Path2D(`M${bbox.left} ${bbox.top}h${bbox.width}v${bbox.height}h${-bbox.width}z`));
    Object.assign(ctx, { font: FONT.replace("12", 11 * ratio), textAlign: "left", textBaseline: "top", lineWidth: ratio });
    let freeFrom = -Infinity;
    for (const event of events.toSorted((a, b) => a.start - b.start)) {
      shade(this.#colours.event, event.start - intervalMs / 2, event.end - intervalMs / 2);
      if (x(event.start) >= Math.max(freeFrom, bbox.left)) {
        ctx.fillStyle = this.#colours.event;
        ctx.fillText(event.name, x(event.start) + 2 * ratio, bbox.top + 4 * ratio);
        freeFrom = x(event.start) + ctx.measureText(event.name).width + 8 * ratio;
      }
    }
    for (const { state, startedAt, timestamp } of incidents) {
      const end = state === "firing" ? this.#detail.summary.time + intervalMs : Date.parse(timestamp);
      shade(this.#colours.alert, Date.parse(startedAt) - intervalMs / 2, end);
    }
    ctx.setLineDash([4 * ratio, 4 * ratio]);
    for (const y of thresholds.map((value) => plot.valToPos(value, "y", true))) {
      rule(this.#colours.alert, bbox.left, y, bbox.left + bbox.width, y);
    }
    if (forecast) rule(this.#colours.muted, x(forecast.times[0]), bbox.top, x(forecast.times[0]), bbox.top + bbox.height);
    ctx.restore();
  }

  #read(plot) {
    const row = plot.data.map((column) => column[plot.cursor.idx]);
    if (row[TIME] === undefined) {
      this.readout.textContent = "Point at the chart to read it. Drag to zoom, and double-click to go back.";
      return;
    }
    const [low, median, high] = row[FIRST_DECILE] === null ? row.slice(LOW) : [0, 4, 8].map((i) => row[FIRST_DECILE + i]);
    const say = (value) => number(value, high - low);
    this.readout.textContent = [
      time(row[TIME] * 1000),
      row[VALUE] !== null && `actual ${say(row[VALUE])}`,
      median !== null && `forecast ${say(median)}, 80% from ${say(low)} to ${say(high)}`,
    ].filter(Boolean).join(" · ");
  }
}

/** A step with no neighbour has no line, and needs a dot. */
function loneSteps(plot) {
  const values = plot.data[VALUE];
  return [...values.keys()].filter((i) => values[i] !== null && values[i - 1] == null && values[i + 1] == null);
}
