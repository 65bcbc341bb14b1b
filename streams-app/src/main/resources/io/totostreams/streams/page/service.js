// Whether what is on the page can be trusted, and the header that says so.

import { Poll, api } from "./api.js";
import { $, fill } from "./dom.js";
import * as words from "./words.js";

const BEAT_MILLIS = 1500;
const BEAT_PATIENCE_MILLIS = 4000;
const COUNT_MILLIS = 3000;
// A hand-over of partitions makes an answer or two incomplete, which is no news.
const PARTIAL_FOR_MILLIS = 2000;

const PHASES = {
  reading: "reading its models and calendars",
  joining: "waiting for Kafka to give it its share of the series",
  restoring: "reading its series back from Kafka",
};

let status;
let heardMillis;
let away = false;
let partialSince;

/** The service's clock at its last answer, since the browser's may be wrong. */
export const now = () => status?.now ?? Date.now();

export const isStarting = () => !away && (!status || Boolean(status.starting));

export const alertsEnabled = () => status?.alertsEnabled !== false;

/** Its kind, a word for the header, and a sentence. */
function condition() {
  if (away) {
    const since = heardMillis ? `Stale since ${words.time(heardMillis)}` : "Not connected";
    return ["stale", "Not connected", `${since}: the service does not answer. Trying again…`];
  }
  const { starting, heldUp } = status;
  if (starting) {
    const share = starting.share === null ? "" : ` (${Math.floor(100 * starting.share)}%)`;
    const stuck = heldUp && heldUp.cause !== "rebalance" ? ` It is held up: ${heldUp.detail}.` : "";
    return ["starting", "Starting", `Starting: ${PHASES[starting.phase]}${share}.${stuck}`];
  }
  if (heldUp) return ["stale", "Held up", `Stale since ${words.time(heldUp.since)}: ${heldUp.detail}.`];
  if (status.overloaded) {
    const skipped = words.count(status.forecastsSkipped, "forecast");
    return ["partial", "Overloaded", `Overloaded: the model cannot keep up, and ${skipped} had to be skipped. Steps are still judged.`];
  }
  const live = `Live · ${[...new Set(Object.values(status.models))].join(", ")}`;
  return Date.now() - partialSince >= PARTIAL_FOR_MILLIS
    ? ["partial", live, "Incomplete: an instance does not answer or is taking series over, so some series and alerts are missing."]
    : ["live", live, ""];
}

function show() {
  const [kind, word, sentence] = condition();
  document.body.dataset.condition = kind;
  fill($("service"), word);
  fill($("banner"), sentence);
}

const heartbeat = new Poll(
  BEAT_MILLIS,
  () => api("status", {}, BEAT_PATIENCE_MILLIS),
  (answer) => {
    const changed = away || (status?.starting && !answer.starting);
    [status, heardMillis, away] = [answer, Date.now(), false];
    show();
    if (changed) Poll.refreshAll();
  },
  () => {
    away = true;
    show();
  },
  BEAT_MILLIS / 3,
);

const alertCount = new Poll(COUNT_MILLIS, () => api("alerts", { limit: 0 }), ({ total, complete }) => {
  partialSince = complete ? undefined : (partialSince ?? Date.now());
  $("alert-count").hidden = total === 0 && !(complete && alertsEnabled());
  $("alert-count").className = total > 0 ? "alerting" : "ok";
  fill($("alert-count"), total > 0 ? words.count(total, "open alert") : "No open alerts");
  if (status) show();
});

export function start() {
  heartbeat.start();
  alertCount.start();
}
