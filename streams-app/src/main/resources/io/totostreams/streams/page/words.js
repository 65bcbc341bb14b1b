// Numbers, times and statuses as the page says them.

const SPANS = [["day", 864e5], ["hour", 36e5], ["minute", 6e4], ["second", 1e3]];

// For each unit that has larger and smaller forms: its size in the first of those, and their names.
const BYTES = ["B", "kB", "MB", "GB", "TB", "PB"];
const TIMES = ["ns", "µs", "ms", "s"];
const LADDERS = new Map(Object.entries({
  By: [1, BYTES], kBy: [1e3, BYTES], MBy: [1e6, BYTES], GBy: [1e9, BYTES],
  KiBy: [2 ** 10, BYTES], MiBy: [2 ** 20, BYTES], GiBy: [2 ** 30, BYTES],
  bit: [1, ["bit", "kbit", "Mbit", "Gbit", "Tbit"]],
  ns: [1, TIMES], us: [1e3, TIMES], ms: [1e6, TIMES], s: [1e9, TIMES],
}));

export const STATUSES = {
  alerting: "Alerting", silent: "Silent", warming_up: "Warming up", learning: "Learning", ok: "Normal", retired: "Retired",
};

/** Never rounded to the left of its point. */
function digits(value, significant) {
  const size = Math.abs(value);
  const extreme = size >= 1e15 || (size > 0 && size < 1e-5);
  const whole = extreme ? 0 : Math.floor(Math.log10(size)) + 1;
  return value.toLocaleString(undefined, {
    maximumSignificantDigits: Math.min(17, Math.max(significant, whole)),
    notation: extreme ? "scientific" : "standard",
  });
}

const splitRate = (unit) => (unit.endsWith("/s") ? [unit.slice(0, -2), "/s"] : [unit, ""]);

function suffix(base) {
  return base === "" || base === "%" ? base : ` ${base.replace(/By$/, "B").replace(/^Cel$/, "°C").replace(/^us$/, "µs")}`;
}

/** In the series' own unit, with all the digits that mean anything. `unit` is in OpenTelemetry's spelling. */
export function exact(value, unit) {
  const [base, per] = splitRate(unit);
  return digits(value, 12) + suffix(base) + per;
}

/** In the form of the unit that suits its size, with enough digits to show a difference of `spread`. */
export function quantity(value, unit, spread = Math.abs(value)) {
  const [base, per] = splitRate(unit);
  const needed = spread > 0 && Math.abs(value) > spread ? Math.ceil(Math.log10(Math.abs(value) / spread)) + 2 : 0;
  if (!LADDERS.has(base) || value === 0) return digits(value, Math.max(4, needed)) + suffix(base) + per;
  const [size, names] = LADDERS.get(base);
  const rung = Math.max(0, Math.min(names.length - 1, Math.floor(Math.log10(Math.abs(value) * size) / 3)));
  return `${digits((value * size) / 1000 ** rung, Math.max(3, needed))} ${names[rung]}${per}`;
}

/** A measured value, exactly, after its short form if that is in another unit. */
export function reading(value, unit) {
  const [short, whole] = [quantity(value, unit), exact(value, unit)];
  return short.split(" ")[1] === whole.split(" ")[1] ? whole : `${short} (${whole})`;
}

export const percent = (share) => `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;

const TIME = new Intl.DateTimeFormat(undefined, {
  year: "numeric", month: "short", day: "numeric",
  hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23", timeZoneName: "short",
});

export const time = (when) => TIME.format(new Date(when));

export const zone = () => TIME.formatToParts().find((part) => part.type === "timeZoneName").value;

export const count = (howMany, noun) => `${howMany.toLocaleString()} ${noun}${howMany === 1 ? "" : "s"}`;

/** Summaries are written to follow the name of their series. */
export const sentence = (text) => text.replace(/^(?:is )?(.)/, (_, first) => first.toUpperCase());

/** A summary without the times that it counted from the moment of its alert. */
export const timeless = (summary) => summary.replace(/; it began .+ ago$| in about [^,;:]+/, "");

/** A tick on an axis whose ticks are `gap` seconds apart. */
export function tick(seconds, gap) {
  const when = new Date(seconds * 1000);
  if (gap >= 28 * 86400) return when.toLocaleDateString(undefined, { month: "short", year: "numeric" });
  if (gap >= 86400 || when.toTimeString().startsWith("00:00:00")) {
    return when.toLocaleDateString(undefined, { month: "short", day: "numeric" });
  }
  return when.toLocaleTimeString(undefined, { timeStyle: gap < 60 ? "medium" : "short", hourCycle: "h23" });
}

export function span(millis) {
  const [unit, size] = SPANS.find(([, length]) => millis >= 2 * length || millis === length) ?? SPANS.at(-1);
  return count(Math.max(1, Math.round(millis / size)), unit);
}

/** A series' key as its metric and its tags, each tag as `name=value`. */
export function parts(series) {
  const [, metric, list = ""] = /^("(?:[^"\\]|\\.)*"|[^{]*)(?:\{(.*)\})?$/s.exec(series) ?? [null, series];
  const unquote = (text) => text.replace(/^"(.*)"$/s, (_, inner) => inner.replace(/\\(.)/gs, (__, next) => (next === "n" ? " " : next)));
  const tags = [...list.matchAll(/("(?:[^"\\]|\\.)*"|[^=,]*)=("(?:[^"\\]|\\.)*")/gs)];
  return { metric: unquote(metric), tags: tags.map(([, name, value]) => `${unquote(name)}=${unquote(value)}`) };
}

export function name(series) {
  const { metric, tags } = parts(series);
  return [metric, tags.join(", ")].filter(Boolean).join(" · ");
}
