// One series: its status, its chart, its total and its alerts.

import { address, go, href, seriesHref } from "./address.js";
import { Poll, api, cause } from "./api.js";
import { Chart } from "./chart.js";
import { $, element, fill, heading, notice, orElse, row } from "./dom.js";
import * as service from "./service.js";
import { totalRow } from "./total.js";
import * as words from "./words.js";

const DETAIL_MILLIS = 1500;
const INCIDENT_MILLIS = 5000;
const WEEKS_MILLIS = 120_000;
// As the service reckons silence.
const SILENT_STEPS = 3;
const SILENT_SLACK_MILLIS = 60_000;
const RECENT_HORIZONS = 5;
const WEEK_MILLIS = 7 * 864e5;

const chart = new Chart($("chart"), $("readout"), (window) =>
  go(seriesHref(id, window ? { at: address().at, from: Math.round(window[0]), to: Math.round(window[1]) } : {})));

let id;
let detail;
let weeks;
let incident;
let loadedMillis;

const detailPoll = new Poll(DETAIL_MILLIS, () => api("series/detail", id), (answer) => {
  const isFirst = !detail;
  [detail, loadedMillis] = [answer, Date.now()];
  if (isFirst) [weeksPoll, incidentPoll].forEach((poll) => poll.start());
  $("series").classList.remove("stale");
  show();
}, fail);

const weeksPoll = new Poll(WEEKS_MILLIS, () => api("series/weeks", id), (answer) => {
  weeks = answer;
  if (!$("series").classList.contains("stale")) show();
}, () => {}, 10_000);

const incidentPoll = new Poll(INCIDENT_MILLIS, () => api("incidents", { scope: detail.scope }), ({ incidents }) => {
  incident = incidents.find(({ series }) => series.some((one) => one.job === id.job && one.series === id.series));
});

function fail(error) {
  if (error.status === 404) {
    detail = undefined;
    [weeksPoll, incidentPoll].forEach((poll) => poll.stop());
    $("series").hidden = true;
    return notice(`The job ${id.job} has no such series. It may not have arrived yet, or have been forgotten. The command `,
      element("code", {}, "toto-streams explain"), " says whether it arrives.");
  }
  $("series").classList.add("stale");
  const since = detail ? ` What is shown is stale since ${words.time(loadedMillis)}.` : "";
  notice(service.isStarting() ? "This series will appear once the service has started." : `Cannot load this series: ${cause(error)}.${since}`);
}

function fact(name, value, note, className = "") {
  return element("div", { className }, element("dt", {}, name), element("dd", {}, element("span", {}, value), element("small", {}, note)));
}

function statusNote({ status, steps, time }, intervalMs) {
  const wait = `${words.count(steps, "step")}, about ${words.span(steps * intervalMs)}`;
  const silence = service.now() - time - intervalMs;
  const silent = `No step for ${words.span(silence)}`;
  const where = incident?.state === "open" ? element("a", { href: href({ incident: incident.id }) }, "See its incident") : "See the alerts below";
  return {
    alerting: element("span", {}, where, silence > SILENT_STEPS * intervalMs + SILENT_SLACK_MILLIS && `\n${silent}`),
    silent,
    retired: "Its job is no longer in the settings",
    warming_up: steps > 0 ? `First forecast in ${wait}` : "First forecast at the next refresh",
    learning: `Anomaly alerts start in ${wait}`,
    ok: "No open alert",
  }[status];
}

function facts({ summary, intervalMs, accuracy, history }) {
  const { unit, value } = summary;
  const { normalLow = null, normalHigh = null } = history.at(-1) ?? {};
  const say = (limit) => words.quantity(limit, unit, Math.abs(limit - value));
  const hasLow = normalLow !== null && (normalLow > 0 || history.some((step) => step.value < 0));
  const limits = [hasLow && say(normalLow), normalHigh !== null && say(normalHigh)].filter(Boolean);
  const side = limits.length === 2 ? "outside" : hasLow ? "below" : "above";
  const short = value !== null && words.quantity(value, unit);
  const whole = value !== null && words.exact(value, unit);
  return [
    fact("Status", words.STATUSES[summary.status], statusNote(summary, intervalMs), `status ${summary.status}`),
    short && fact("Last value", short, `${short === whole ? "" : `${whole}\n`}${words.time(summary.time)}`),
    limits.length > 0 && fact(`Would alert ${side}`, limits.join(" to "), "At the last step"),
    accuracy && fact("Mean error", words.quantity(accuracy.mae, unit), [
      summary.relativeError !== null && `${words.percent(summary.relativeError)} of the series`,
      `${words.percent(accuracy.coverage)} inside the 80% range`,
    ].filter(Boolean).join("\n")),
  ];
}

function alertRow(alert) {
  const at = Date.parse(alert.startedAt);
  const isOpen = alert.state === "firing";
  return row({
    href: seriesHref(id, { at }),
    kind: isOpen ? "alerting" : "resolved",
    label: isOpen ? "Open" : "Resolved",
    text: words.sentence(alert.summary),
    aside: words.time(at) + (isOpen ? "" : `, for ${words.span(Date.parse(alert.timestamp) - at)}`),
    current: at === Number(address().at),
  });
}

/** The name of the range that the address asks for, and its times. */
function view({ range, at, from, to }) {
  const { history, forecast, intervalMs, alerts, summary } = detail;
  const horizon = Math.max(48, forecast?.times.length ?? 0) * intervalMs;
  const first = Math.min(weeks?.past[0]?.time ?? Infinity, history[0]?.time ?? summary.time) - intervalMs / 2;
  const near = Math.max(forecast?.times.at(-1) ?? 0, summary.time) + intervalMs / 2;
  const far = Math.max(near, weeks?.outlook?.times.at(-1) ?? 0);
  if (Number(from) < Number(to)) return [null, [Number(from), Number(to)]];
  if (range === "all") return [range, [first, far]];
  if (range === "outlook") return [range, [Math.max(first, summary.time - WEEK_MILLIS), far]];
  const start = Number(at);
  const isCharted = start >= first && start <= near;
  if (!isCharted) return ["recent", [Math.max(first, near - RECENT_HORIZONS * horizon), near]];
  const alert = alerts.find(({ startedAt }) => Date.parse(startedAt) === start);
  const end = Math.max(alert?.state === "firing" ? summary.time : Date.parse(alert?.timestamp) || start, Date.parse(alert?.breachAt) || start);
  const around = Math.max(horizon, (end - start) / 2);
  return [null, [Math.max(first, start - 2 * around), Math.min(end > near ? far : near, end + around)]];
}

/** Says so if a link is to an alert that is no longer here. */
function linkNote(at, [from, to]) {
  if (!Number.isFinite(new Date(at).getTime()) || detail.alerts.some(({ startedAt }) => Date.parse(startedAt) === at)) return "";
  const chart = at >= from && at <= to ? "The chart shows that time." : "The chart does not show that time.";
  return `The alert of ${words.time(at)} is not among the last 20, which are all that the page keeps. ${chart}`;
}

function emptyNote([from, to]) {
  const first = weeks?.past[0]?.time ?? detail.history[0]?.time;
  return weeks && to < first ? `The chart is at ${words.time(from)}, and this series' history starts at ${words.time(first)}.` : "";
}

function legend() {
  const has = {
    actual: "Actual",
    median: detail.forecast && "Forecast",
    band: detail.forecast && "80% range",
    outlook: weeks?.outlook && "Outlook",
    limit: (detail.thresholds.length > 0 || detail.history.some((step) => step.normalLow !== null || step.normalHigh !== null)) && "Alerts beyond",
    event: detail.events.length > 0 && "Calendar",
    alert: detail.alerts.length > 0 && "Alert",
  };
  return Object.entries(has).map(([className, word]) => word && element("li", { className }, word));
}

function showHeading() {
  const { metric, tags } = words.parts(id.series);
  const step = detail?.intervalMs > 0 && `every ${words.span(detail.intervalMs).replace(/^1 /, "")}`;
  heading(metric, [...tags, `job ${id.job}`, step, weeks?.cycle && `repeats every ${weeks.cycle}`, detail?.forecast && `model ${detail.forecast.model}`], id.series);
}

function show() {
  const [range, window] = view(address());
  const { expression, total, summary, alerts } = detail;
  $("series").hidden = false;
  showHeading();
  notice(linkNote(Number(address().at), window) || emptyNote(window));
  $("expression").hidden = !expression;
  fill($("expression").lastElementChild, expression);
  fill($("facts"), facts(detail));
  fill($("legend"), legend());
  for (const button of $("ranges").children) {
    if (!button.ariaLabel) button.ariaPressed = button.value === range;
    button.hidden = button.value === "outlook" && !weeks?.outlook;
  }
  $("total").hidden = !total;
  if (total) {
    fill($("total").firstElementChild, `The ${total.period}'s ${total.of === "mean" ? "mean" : "total"} `, element("span", {}, `as of ${words.time(total.asOf)}`));
    fill($("total").lastElementChild, totalRow(total, summary.unit));
  }
  const openFirst = (a, b) => (b.state === "firing") - (a.state === "firing");
  fill($("alerts"), orElse(alerts.toReversed().sort(openFirst).map(alertRow), "None so far."));
  chart.show(detail, weeks, window);
}

export function enter({ job = "default", series }) {
  if (id?.job !== job || id.series !== series) {
    leave();
    id = { job, series };
    showHeading();
  } else if (detail) {
    show();
  }
  detailPoll.start();
}

export function leave() {
  [detailPoll, weeksPoll, incidentPoll].forEach((poll) => poll.stop());
  [id, detail, weeks, incident] = [];
  chart.clear();
  $("series").hidden = true;
}

$("ranges").addEventListener("click", ({ target: { value } }) => {
  if (value === "in" || value === "out") chart.zoom(value === "in" ? 0.5 : 2);
  else if (value) go(seriesHref(id, value === "recent" ? {} : { range: value }));
});
