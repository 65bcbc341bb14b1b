// One incident: its series on one time axis, in the order in which they moved.

import { seriesHref } from "./address.js";
import { Poll, api, cause } from "./api.js";
import { Chart } from "./chart.js";
import { $, element, fill, heading, notice, row } from "./dom.js";
import * as words from "./words.js";

const INCIDENT_MILLIS = 3000;
const CHARTED = 12;
const LEAST_STEPS_AROUND = 30;

/** By member, its element and its chart. */
const panels = new Map();
let id;

const poll = new Poll(INCIDENT_MILLIS, load, show, (error) => notice(`Cannot load this incident: ${cause(error)}.`));

export const incidentTitle = ({ scope }) => (scope.startsWith("{") ? words.parts(scope).tags.join(", ") : `job ${scope}`);

export function incidentLabel({ state, severity, replayed }) {
  if (state !== "open") return { kind: "resolved", label: "Closed" };
  if (replayed) return { kind: "learning", label: "Replayed" };
  return severity === "page" ? { kind: "alerting", label: "Page" } : { kind: "learning", label: "Notice" };
}

async function load() {
  const { incidents: [incident], complete } = await api("incidents", { id });
  const loaded = await Promise.all((incident?.series ?? []).slice(0, CHARTED).map(async ({ job, series }) => {
    try {
      const detail = await api("series/detail", { job, series });
      const isOffChart = detail.history[0]?.time > Date.parse(incident.startedAt);
      return { detail, weeks: isOffChart ? await api("series/weeks", { job, series }).catch(() => null) : null };
    } catch (error) {
      return { error };
    }
  }));
  return { incident, complete, loaded };
}

function windowOf(incident, loaded) {
  const details = loaded.flatMap(({ detail }) => detail ?? []);
  const start = Date.parse(incident.startedAt);
  const end = Math.max(Date.parse(incident.timestamp), ...(incident.state === "open" ? details.map(({ summary }) => summary.time) : []));
  const around = Math.max(end - start, ...details.map(({ intervalMs }) => LEAST_STEPS_AROUND * intervalMs));
  return [start - around, end + around / 3];
}

function panelOf(key, isCharted) {
  if (!panels.has(key)) {
    const [head, plot, readout] = [element("ul", {}), element("div", { className: "chart" }), element("p", { className: "readout" })];
    panels.set(key, { item: element("li", {}, head, isCharted && plot, readout), head, readout, chart: isCharted && new Chart(plot, readout) });
  }
  return panels.get(key);
}

function show({ incident, complete, loaded }) {
  if (!incident) {
    if (complete) $("incident").hidden = true;
    return notice(complete
      ? "This incident is not kept. The page has those that are open, and the latest of each host, service or job; the incidents topic has them all."
      : "Cannot load this incident: the instance that has it does not answer, or is starting.");
  }
  const start = Date.parse(incident.startedAt);
  const lasted = incident.state !== "open" && `lasted ${words.span(Date.parse(incident.timestamp) - start)}`;
  heading(`Incident on ${incidentTitle(incident)}`, [incidentLabel(incident).label, `from ${words.time(start)}`, lasted, incident.id]);
  notice();
  $("incident").hidden = false;
  fill($("member-count"), `${words.count(incident.alerts, "alert")}, ${incident.openAlerts.toLocaleString()} open`);
  const window = windowOf(incident, loaded);
  incident.series.forEach((member, place) => {
    const { item, head, readout, chart } = panelOf(JSON.stringify([member.job, member.series, member.kind]), place < CHARTED);
    const at = Date.parse(member.startedAt);
    if ($("members").children[place] !== item) $("members").insertBefore(item, $("members").children[place] ?? null);
    const { detail, weeks, error } = loaded[place] ?? {};
    const alert = detail?.alerts.find(({ kind, startedAt }) => kind === member.kind && Date.parse(startedAt) === at);
    fill(head, row({
      href: seriesHref(member, { at }),
      label: `${place + 1}`,
      title: words.name(member.series),
      text: words.sentence(words.timeless(member.summary)),
      aside: (at > start ? `${words.span(at - start)} later` : "First") + (alert?.state === "resolved" ? "\nResolved" : ""),
    }));
    if (chart && detail) chart.show(detail, weeks, window);
    else if (error) fill(readout, error.status === 404 ? "This series has since been deleted." : `Cannot load this series: ${cause(error)}.`);
  });
}

export function enter(address) {
  if (address.incident !== id) {
    leave();
    id = address.incident;
    heading("Incident", [id]);
  }
  poll.start();
}

export function leave() {
  poll.stop();
  id = undefined;
  panels.forEach(({ chart }) => chart && chart.clear());
  panels.clear();
  $("members").replaceChildren();
  $("incident").hidden = true;
}
