// The page's lists and its view of one series. Names are other people's text, so nothing here writes HTML.

import { Chart } from "./chart.js";
import * as words from "./words.js";

const DETAIL_MILLIS = 1500;
const LISTS_MILLIS = 4000;
const TYPING_MILLIS = 150;
// A list of very many series is slow to make, so a tab rests this many times as long as its last answer took.
const REST = 10;

const $ = (id) => document.getElementById(id);
const address = () => new URLSearchParams(location.search);

const chart = new Chart($("chart"), $("readout"), (range) => {
  for (const button of $("ranges").children) button.setAttribute("aria-pressed", button.value === range);
});
let service;
let found;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Keeps the children that have not changed, and with them the focus, a click under way and selected text. */
function fill(parent, children) {
  children.forEach((child, i) => {
    const old = parent.children[i];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) update(old, child);
  });
  while (parent.children.length > children.length) parent.lastChild.remove();
}

function update(old, fresh) {
  const sameShell = old.cloneNode().isEqualNode(fresh.cloneNode());
  const onlyElements = [old, fresh].every((node) => node.childNodes.length === node.children.length);
  if (sameShell && onlyElements) fill(old, [...fresh.children]);
  else old.replaceWith(fresh);
}

async function api(path, parameters = {}) {
  // A page that was opened with a password in its address may not fetch relative to that address.
  const response = await fetch(new URL(`api/${path}?${new URLSearchParams(parameters)}`, location.origin + location.pathname));
  const body = await response.json();
  if (!response.ok) throw Object.assign(new Error(body.error), { status: response.status });
  return body;
}

/** Repeats a request while the page is visible. Returns a function that repeats it now; only the newest answer counts. */
function poll(millis, request, show, fail) {
  let turn = 0;
  let timer;
  async function run() {
    const mine = ++turn;
    clearTimeout(timer);
    const started = performance.now();
    const outcome = await request().then((body) => () => show(body), (error) => () => fail(error));
    if (mine !== turn) return;
    timer = setTimeout(() => document.hidden || run(), Math.max(millis, REST * (performance.now() - started)));
    outcome();
  }
  document.addEventListener("visibilitychange", () => document.hidden || run());
  run();
  return run;
}

function link({ job, series }, className, aside, second, more = {}) {
  const brace = series.indexOf("{");
  const anchor = element(
    "a",
    { className, href: `?${new URLSearchParams({ job, series, ...more })}`, title: `${series} (${job})` },
    element("span", {}, brace > 0 ? series.slice(0, brace) : series),
    element("span", { className: "muted" }, aside),
    ...[brace > 0 && series.slice(brace + 1, -1), second].filter(Boolean).map((text) => element("small", {}, text)),
  );
  if (!more.at && address().get("job") === job && address().get("series") === series) anchor.ariaCurrent = "page";
  return element("li", {}, anchor);
}

function showService(status) {
  service = status;
  const models = [...new Set(Object.values(status.models))].join(", ");
  $("service").textContent = `${words.sentence(status.state.toLowerCase().replace("_", " "))} · ${models}`;
  $("held-up").textContent = status.heldUp ? `Held up since ${words.time(status.heldUp.since)}: ${status.heldUp.detail}.` : "";
}

function showOpen({ total, alerts, complete }) {
  $("open").hidden = total === 0 && complete;
  $("open-note").textContent = !complete ? "Some partitions are moving or out of reach, so alerts may be missing."
    : total > alerts.length ? `These are the newest ${alerts.length}.`
    : "";
  $("open-count").textContent = total.toLocaleString();
  fill($("open-list"), alerts.map((alert) => {
    const at = Date.parse(alert.startedAt);
    return link(alert, "firing", alert.replayed ? "replayed" : "", words.sentence(alert.summary), { at });
  }));
}

function showSeries(answer) {
  found = answer;
  const { total, matching, series, complete } = found;
  const severalJobs = new Set(series.map((one) => one.job)).size > 1;
  $("series-count").textContent = (matching < total ? `${matching.toLocaleString()} of ` : "") + total.toLocaleString();
  fill($("series-list"), series.map((one) =>
    link(one, one.status, one.value === null ? "" : words.number(one.value), severalJobs && `job ${one.job}`)));
  $("series-note").textContent = !complete ? "Some partitions are moving or out of reach, so series may be missing."
    : matching > series.length ? `These are the first ${series.length}. Type more to narrow them.`
    : total > 0 && matching === 0 ? "No series has all those words."
    : "";
  if (address().has("series")) return;
  if (series.length > 0) {
    const first = series.find((one) => one.status === "alerting") ?? series[0];
    history.replaceState(null, "", `?${new URLSearchParams({ job: first.job, series: first.series })}`);
    navigated();
  } else if (total === 0) {
    $("notice").textContent = service?.alertsEnabled === false
      ? "The setting alerts.enabled is false, so there are no series to show."
      : "No series yet. One appears when its first step closes, which takes nine points if its job has no interval.";
  }
}

function fact(name, value, note, className = "") {
  return element("div", { className }, element("dt", {}, name), element("dd", {}, value, element("small", {}, note)));
}

function facts({ summary, intervalMs, accuracy, forecast }) {
  const list = [fact("Status", ...words.status(summary, intervalMs), summary.status)];
  if (accuracy) {
    const share = accuracy.meanAbsoluteValue > 0 ? `${words.percent(accuracy.mae / accuracy.meanAbsoluteValue)} of the mean, ` : "";
    list.push(
      fact("Mean error", words.number(accuracy.mae), `${share}${words.count(accuracy.steps, "step")}`),
      fact("Coverage", words.percent(accuracy.coverage), "Inside the 80% range"),
    );
  }
  if (forecast) {
    const [name, hash] = forecast.model.split(/@(?=[^@]*$)/);
    list.push(fact("Model", name, `${hash} · ${words.span(forecast.times.length * intervalMs)} ahead`));
  }
  return list;
}

function incident({ state, summary, startedAt, timestamp }) {
  const lasted = state === "resolved" ? `, for ${words.span(Date.parse(timestamp) - Date.parse(startedAt))}` : "";
  return element(
    "li",
    { className: state },
    element("b", {}, words.sentence(state)),
    element("span", {}, words.sentence(summary)),
    element("small", {}, words.time(startedAt) + lasted),
  );
}

function showDetail(detail) {
  $("detail").hidden = !detail;
  if (!detail) return;
  $("notice").textContent = "";
  document.title = `${detail.summary.series} · Toto Streams`;
  if ($("metric").textContent !== detail.metric) $("metric").textContent = detail.metric;
  const tags = Object.entries(detail.tags).map(([name, value]) => `${name}: ${value}`);
  fill($("tags"), [...tags, `job ${detail.summary.job}`, `every ${words.span(detail.intervalMs).replace(/^1 /, "")}`].map((text) => element("li", {}, text)));
  fill($("facts"), facts(detail));
  const openFirst = (a, b) => (b.state === "firing") - (a.state === "firing");
  const incidents = detail.incidents.toReversed().sort(openFirst).map(incident);
  fill($("incidents"), incidents.length > 0 ? incidents : [element("li", { className: "muted" }, "None so far.")]);
  chart.show(detail);
}

function failDetail(error) {
  $("detail").hidden ||= error.status === 404;
  $("notice").textContent = error.status ? `${words.sentence(error.message)}.` : "The service does not answer. Trying again…";
}

const refreshDetail = poll(
  DETAIL_MILLIS,
  async () => address().has("series") && api("series/detail", { job: address().get("job") ?? "default", series: address().get("series") }),
  showDetail,
  failDetail,
);
const unreachable = () => ($("service").textContent = "Not connected");
const refreshSeries = poll(LISTS_MILLIS, () => api("series", { q: $("search").value }), showSeries, unreachable);
poll(LISTS_MILLIS, () => api("alerts"), showOpen, unreachable);
poll(LISTS_MILLIS, () => api("status"), showService, unreachable);

function navigated() {
  chart.reset(Number(address().get("at") ?? NaN));
  refreshDetail();
  if (found) showSeries(found);
}

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  $("theme").textContent = theme === "dark" ? "Light" : "Dark";
  chart.reset(Number(address().get("at") ?? NaN));
  refreshDetail();
}

let typing;
$("search").addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(refreshSeries, TYPING_MILLIS);
});
$("ranges").addEventListener("click", ({ target }) => target.value && chart.setRange(target.value));
$("theme").addEventListener("click", () => {
  localStorage.theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  setTheme(localStorage.theme);
});
document.querySelector("nav").addEventListener("click", (click) => {
  const anchor = click.target.closest("a");
  if (!anchor || click.ctrlKey || click.metaKey || click.shiftKey) return;
  click.preventDefault();
  history.pushState(null, "", anchor.getAttribute("href"));
  scrollTo(0, 0);
  navigated();
});
addEventListener("popstate", navigated);
setTheme(localStorage.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"));
