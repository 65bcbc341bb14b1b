// What needs a look: incidents, then what is coming, then what is forecast worst.

import { href, seriesHref } from "./address.js";
import { Poll, api, cause } from "./api.js";
import { $, element, fill, heading, notice, orElse, row } from "./dom.js";
import { showOnly } from "./finder.js";
import { incidentLabel, incidentTitle } from "./incident.js";
import * as service from "./service.js";
import { totalRow } from "./total.js";
import * as words from "./words.js";

const OVERVIEW_MILLIS = 3000;
const INCIDENTS = 50;
const CLOSED_INCIDENTS = 3;
const MEMBERS = 3;

const poll = new Poll(OVERVIEW_MILLIS, () => Promise.all([api("overview"), api("incidents", { limit: INCIDENTS })]), show, (error) => {
  if ($("overview").hidden) notice(`Cannot load the overview: ${cause(error)}.`);
});

function incidentRow(incident) {
  const { series, alerts, startedAt } = incident;
  const members = series.slice(0, MEMBERS).map((one) => element("span", {}, `${words.name(one.series)}: ${words.timeless(one.summary).replace(/^is /, "")}`));
  return row({
    href: href({ incident: incident.id }),
    ...incidentLabel(incident),
    title: incidentTitle(incident),
    aside: `${words.count(alerts, "alert")}, from ${words.span(service.now() - Date.parse(startedAt))} ago\n${words.time(startedAt)}`,
  }, ...members, series.length > MEMBERS && element("span", {}, "and more"));
}

function breachRow(alert) {
  const ahead = Date.parse(alert.breachAt) - service.now();
  return row({
    href: seriesHref(alert, { at: Date.parse(alert.startedAt) }),
    kind: "alerting",
    label: "Breach",
    title: words.name(alert.series),
    text: words.sentence(words.timeless(alert.summary)),
    aside: ahead > 0 ? `In ${words.span(ahead)}\n${words.time(alert.breachAt)}` : `Since ${words.time(alert.startedAt)}`,
  });
}

const worstRow = (one) => row({
  href: seriesHref(one),
  label: words.percent(one.relativeError),
  title: words.name(one.series),
  aside: `job ${one.job}`,
});

function show([{ statuses, breaches, breachCount, budgets, budgetCount, worst, complete }, listed]) {
  const isEmpty = Object.keys(statuses).length === 0;
  $("overview").hidden = isEmpty;
  notice(isEmpty && complete && !service.isStarting() && (service.alertsEnabled()
    ? "No series yet. One appears when its first step closes, which takes nine points if its job has no interval."
    : "The setting alerts.enabled is false, so there are no series to show."));
  const none = (text) => (complete && listed.complete ? text : "None that this instance can see.");
  fill($("statuses"), Object.entries(words.STATUSES).filter(([status]) => statuses[status]).map(([status, word]) =>
    element("li", {}, element("button", { type: "button", className: status, value: status }, `${statuses[status].toLocaleString()} ${word.toLowerCase()}`))));
  const incidents = listed.incidents.slice(0, listed.open + CLOSED_INCIDENTS);
  const isCut = listed.open > incidents.length;
  fill($("incident-count"), listed.complete && `${listed.open.toLocaleString()} open${isCut ? `; these are the first ${incidents.length}` : ""}`);
  fill($("incident-list"), orElse(incidents.map(incidentRow), none("None.")));
  const coming = [
    ...breaches.map(breachRow),
    ...budgets.map((one) => totalRow(one.total, one.unit, { href: seriesHref(one), title: words.name(one.series) })),
  ];
  const all = breachCount + budgetCount;
  fill($("coming-count"), all > coming.length && `the first ${coming.length} of ${all.toLocaleString()}`);
  fill($("coming-list"), orElse(coming, none("None. A job's alerts.breach and totals.budget say what to watch for.")));
  fill($("worst-list"), orElse(worst.map(worstRow), none("No series has been forecast for long enough.")));
}

export function enter() {
  heading("Overview");
  poll.start();
}

export function leave() {
  poll.stop();
  $("overview").hidden = true;
}

$("statuses").addEventListener("click", ({ target }) => target.value && showOnly(target.value));
