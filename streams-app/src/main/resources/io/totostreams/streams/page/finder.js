// The list of series, with its search.

import { address, onNavigate, seriesHref } from "./address.js";
import { Poll, api } from "./api.js";
import { $, element, fill } from "./dom.js";
import * as words from "./words.js";

const LIST_MILLIS = 4000;
const TYPING_MILLIS = 150;

let found;

const poll = new Poll(LIST_MILLIS, () => api("series", { q: $("search").value, status: $("status").value, sort: $("sort").value }), show);

/** The tags that tell a series from the others of its metric go first, since a long name is cut short. */
function tagsOf({ metric, tags }, all) {
  const siblings = all.filter((other) => other.metric === metric);
  const isShared = (tag) => siblings.length > 1 && siblings.every((other) => other.tags.includes(tag));
  return [tags.filter((tag) => !isShared(tag)), tags.filter(isShared)].map((some) => some.join(", "));
}

function line(one, name, all, severalJobs) {
  const [own, shared] = tagsOf(name, all);
  const isShown = address().job === one.job && address().series === one.series;
  const figure = $("sort").value === "name"
    ? one.value !== null && words.quantity(one.value, one.unit)
    : one.relativeError !== null && `${words.percent(one.relativeError)} off`;
  const aside = [one.status !== "ok" && words.STATUSES[one.status], severalJobs && `job ${one.job}`, shared].filter(Boolean);
  return element("li", {}, element(
    "a",
    { className: one.status, href: seriesHref(one), title: one.series, ariaCurrent: isShown ? "page" : null },
    element("span", {}, name.metric),
    element("span", { className: "muted" }, figure),
    own && element("small", { className: "own" }, own),
    aside.length > 0 && element("small", {}, aside.join(" · ")),
  ));
}

function show(answer) {
  found = answer;
  const { total, matching, series, complete } = found;
  const names = series.map((one) => words.parts(one.series));
  const isTwice = (one) => series.some((other) => other.series === one.series && other !== one);
  fill($("series-count"), (complete || total > 0) && (matching < total ? `${matching.toLocaleString()} of ` : "") + total.toLocaleString());
  fill($("series-list"), series.map((one, i) => line(one, names[i], names, isTwice(one))));
  fill($("series-note"), matching > series.length
    ? `These are the first ${series.length}. Type more to narrow them.`
    : complete && total > 0 && matching === 0 && "No series matches that.");
}

export function focus() {
  $("search").scrollIntoView({ block: "center" });
  $("search").focus({ preventScroll: true });
}

export function showOnly(status) {
  $("search").value = "";
  $("status").value = status;
  $("status").scrollIntoView({ block: "center" });
  $("status").focus({ preventScroll: true });
  poll.start();
}

export function start() {
  let typing;
  fill($("status"), Object.entries({ "": "Any status", ...words.STATUSES }).map(([value, word]) => element("option", { value }, word)));
  $("filters").addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => poll.start(), TYPING_MILLIS);
  });
  onNavigate(() => found && show(found));
  poll.start();
}
