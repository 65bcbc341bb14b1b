// One series' history, forecast fan, outlook, calendar events and alerts, on uPlot.

import { DECILES, FAR_HIGH, FAR_LOW, FIRST_DECILE, HIGH, HIGHEST, LOW, LOWEST, TIME, VALUE, columns, describe } from "./chart-data.js";
import { listenToKeys, listenToTouch } from "./chart-input.js";
import { fill } from "./dom.js";
import * as words from "./words.js";

const FONT = "12px system-ui, sans-serif";
const FEWEST_STEPS = 6;
// Charts that stand above each other must give their time axes the same width.
const ALIGNED_AXIS_PIXELS = 72;

export class Chart {
  #plot;
  #detail;
  #weeks;
  #colours;
  #theme;
  /** The time that is being read, which stays while the data moves. */
  #cursorSeconds;
  /** While fingers are on it, new data must not move it. */
  #isHeld = false;
  /** What it shows, from and to in milliseconds. */
  window;

  /** `onZoom` takes a window, or null for the usual one. A chart without it cannot be zoomed. */
  constructor(element, readout, onZoom) {
    Object.assign(this, { element, readout, onZoom });
    const keys = `Arrow keys read it${onZoom ? ", plus and minus zoom, shift with an arrow pans, and Escape goes back" : ""}.`;
    Object.assign(element, { tabIndex: 0, role: "application", ariaLabel: `Chart. ${keys}` });
    new ResizeObserver(() => element.clientWidth && this.#plot?.setSize(this.#size())).observe(element);
    element.addEventListener("dblclick", () => onZoom?.(null));
    element.addEventListener("focus", () => (readout.ariaLive = "polite"));
    element.addEventListener("blur", () => (readout.ariaLive = "off"));
    element.addEventListener("mouseleave", () => this.#read(undefined));
    listenToKeys(this);
    listenToTouch(this);
  }

  clear() {
    this.#plot?.destroy();
    [this.#plot, this.#cursorSeconds, this.window] = [];
  }

  show(detail, weeks, window) {
    if (this.#isHeld) return;
    if (this.#theme !== document.documentElement.dataset.theme) this.clear();
    [this.#detail, this.#weeks, this.window] = [detail, weeks, window];
    const data = columns(detail, weeks);
    this.#plot ??= new uPlot(this.#options(), data, this.element);
    this.#plot.batch(() => {
      this.#plot.setData(data, false);
      this.#plot.setScale("x", { min: window[0] / 1000, max: window[1] / 1000 });
    });
    this.#read(this.#cursorSeconds);
  }

  /** Below 1 it zooms in, on the time that is being read or else on the last step. */
  zoom(factor) {
    const [from, to] = this.window;
    const centre = [this.#cursorSeconds * 1000, this.#detail.summary.time, (from + to) / 2].find((time) => time >= from && time <= to);
    this.onZoom?.(this.#withinData([centre - factor * (centre - from), centre + factor * (to - centre)]));
  }

  pan(share) {
    this.onZoom?.(this.#withinData(this.window.map((time) => time + share * (this.window[1] - this.window[0]))));
  }

  preview(window) {
    this.#isHeld = true;
    this.window = this.#withinData(window);
    this.#plot.setScale("x", { min: this.window[0] / 1000, max: this.window[1] / 1000 });
  }

  commit() {
    this.#isHeld = false;
    this.onZoom(this.window);
  }

  /** Where a point of the screen lies across the plot, from 0 to 1. */
  shareAt(clientX) {
    const { left, width } = this.#plot.over.getBoundingClientRect();
    return (clientX - left) / width;
  }

  readAt(share) {
    this.#point(this.#plot.data[TIME][this.#plot.posToIdx(share * this.#plot.over.clientWidth)]);
  }

  /** The first move goes to the last step. */
  moveCursor(rows) {
    const shown = this.#plot?.data[TIME].filter((time) => time * 1000 >= this.window[0] && time * 1000 <= this.window[1]) ?? [];
    const at = shown.indexOf(this.#cursorSeconds);
    const next = at < 0 && Number.isFinite(rows) ? shown.findLastIndex((time) => time * 1000 <= this.#detail.summary.time) : at + rows;
    if (shown.length > 0) this.#point(shown[Math.max(0, Math.min(shown.length - 1, next))]);
  }

  #point(seconds) {
    this.#plot.setCursor({ left: this.#plot.valToPos(seconds, "x"), top: 0 }, false);
    this.#read(seconds);
  }

  #read(seconds) {
    const index = this.#plot?.data[TIME].indexOf(seconds) ?? -1;
    const zooming = matchMedia("(pointer: coarse)").matches ? "Touch to read, and pinch to zoom." : "Point to read, drag to zoom, and double-click to go back.";
    this.#cursorSeconds = seconds;
    fill(this.readout, index < 0
      ? `Times are in ${words.zone()}. ${this.onZoom ? zooming : ""}`
      : describe(this.#plot.data.map((column) => column[index]), this.#detail, this.#weeks));
  }

  #withinData([from, to]) {
    const step = this.#detail.intervalMs;
    const [first, last] = [this.#plot.data[TIME][0] * 1000 - step / 2, this.#plot.data[TIME].at(-1) * 1000 + step / 2];
    const length = Math.min(last - first, Math.max(FEWEST_STEPS * step, to - from));
    const start = Math.max(first, Math.min(last - length, (from + to - length) / 2));
    return [start, start + length];
  }

  #size() {
    return { width: this.element.clientWidth, height: this.element.clientHeight };
  }

  #options() {
    const style = getComputedStyle(this.element);
    const names = ["text", "muted", "line", "accent", "event", "alert", "far"];
    const colours = (this.#colours = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)])));
    this.#theme = document.documentElement.dataset.theme;
    const line = (stroke, width) => ({ stroke, width, points: { show: false } });
    const edge = () => line("transparent", 1);
    // It may lie far from the values, and must not squeeze them.
    const limit = () => ({ ...line(`${colours.alert}99`, 1), dash: [2, 3], auto: false });
    const axis = { stroke: colours.muted, font: FONT, grid: { stroke: colours.line, width: 1 }, ticks: { show: false } };
    const fan = [0, 1, 2, 3].map((level) => ({ series: [FIRST_DECILE + DECILES - 1 - level, FIRST_DECILE + level], fill: `${colours.accent}2b` }));
    const actual = { stroke: colours.text, width: 1.25, points: { show: true, size: 3, filter: loneSteps } };
    const labelWidth = (labels) => 14 + 7 * Math.max(3, ...(labels ?? []).map((label) => label.length));
    return {
      ...this.#size(),
      padding: [8, 20, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: Boolean(this.onZoom), setScale: false, dist: 4 }, bind: { dblclick: () => null } },
      series: [
        {}, actual, edge(), line(`${colours.accent}99`, 1), edge(), limit(), limit(), edge(), edge(), edge(), line(colours.far, 1.5), edge(),
        ...Array.from({ length: DECILES }, (_, level) => (level === 4 ? line(colours.accent, 2) : edge())),
      ],
      bands: [
        { series: [HIGH, LOW], fill: `${colours.accent}24` },
        { series: [HIGHEST, LOWEST], fill: `${colours.muted}40` },
        { series: [FAR_HIGH, FAR_LOW], fill: `${colours.far}30` },
        ...fan,
      ],
      scales: { y: { range: (_, min, max) => this.#valueRange(min, max) } },
      axes: [
        { ...axis, space: (_, __, ___, ____, width) => Math.min(90, width / 5), size: 30, values: (_, ticks, __, ___, gap) => timeLabels(ticks, gap, this.#plot) },
        {
          ...axis,
          size: (_, labels) => Math.max(labelWidth(labels), this.onZoom ? 0 : ALIGNED_AXIS_PIXELS),
          values: (_, ticks, __, ___, gap) => ticks.map((at) => words.quantity(at, this.#detail.summary.unit, gap)),
        },
      ],
      hooks: {
        drawAxes: [(plot) => this.#annotate(plot)],
        setCursor: [(plot) => plot.over.matches(":hover") && this.#read(plot.data[TIME][plot.cursor.idx])],
        setSelect: [(plot) => this.#zoomToSelection(plot)],
      },
    };
  }

  #zoomToSelection(plot) {
    const { left, width } = plot.select;
    plot.setSelect({ width: 0, height: 0 }, false);
    if (width > 0) this.onZoom(this.#withinData([left, left + width].map((x) => 1000 * plot.posToVal(x, "x"))));
  }

  /** It takes in the limits that are near, and leaves room at the top for the names of events. */
  #valueRange(min, max) {
    const { thresholds, history } = this.#detail;
    const last = history.findLast(({ time }) => time <= this.window[1] && time >= this.window[0]);
    const isWithin = (spans) => (limit) =>
      typeof limit === "number" && Math.max(min - limit, limit - max) <= spans * (max - min) && (limit >= 0 || min < 0);
    const limits = [...thresholds.filter(isWithin(3)), ...[last?.normalLow, last?.normalHigh].filter(isWithin(1))];
    const [low, high] = [Math.min(min ?? 0, ...limits), Math.max(max ?? 1, ...limits)];
    const room = high - low || Math.abs(high) || 1;
    return [low >= 0 ? Math.max(0, low - room / 12) : low - room / 12, high + room / 7];
  }

  #annotate(plot) {
    const { ctx, bbox } = plot;
    const { events, alerts, thresholds, forecast, intervalMs, summary } = this.#detail;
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
      // An event that began before the window is named at its edge.
      const left = Math.max(x(event.start - intervalMs / 2), bbox.left);
      if (left >= freeFrom && x(event.end - intervalMs / 2) >= bbox.left) {
        ctx.fillStyle = this.#colours.event;
        ctx.fillText(event.name, left + 3 * ratio, bbox.top + 4 * ratio);
        freeFrom = left + ctx.measureText(event.name).width + 8 * ratio;
      }
    }
    for (const { kind, state, startedAt, timestamp } of alerts) {
      const start = Date.parse(startedAt) - intervalMs / 2;
      const end = state === "firing" ? Math.max(summary.time, start) + intervalMs : Date.parse(timestamp);
      // A breach or a budget is about the future, so the steps while it is open are not at fault.
      shade(this.#colours.alert, start, kind === "breach" || kind === "budget" ? start + intervalMs : end);
    }
    ctx.setLineDash([4 * ratio, 4 * ratio]);
    for (const y of thresholds.map((value) => plot.valToPos(value, "y", true))) {
      rule(this.#colours.alert, bbox.left, y, bbox.left + bbox.width, y);
    }
    if (forecast) rule(this.#colours.muted, x(forecast.times[0]), bbox.top, x(forecast.times[0]), bbox.top + bbox.height);
    ctx.restore();
  }
}

/** On a narrow chart, labels that would touch are shown in turns. */
function timeLabels(ticks, gap, plot) {
  const labels = ticks.map((at) => words.tick(at, gap));
  const pixels = (plot?.bbox.width ?? Infinity) / uPlot.pxRatio / ticks.length;
  const isCrowded = labels.some((label) => 6.5 * label.length + 4 > pixels);
  return labels.map((label, i) => (isCrowded && i % 2 === 1 ? "" : label));
}

/** A step with no neighbour has no line, and needs a dot. */
function loneSteps(plot) {
  const values = plot.data[VALUE];
  return [...values.keys()].filter((i) => values[i] !== null && values[i - 1] == null && values[i + 1] == null);
}
