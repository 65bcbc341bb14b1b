// Shows the view that the address names, and follows the page's own links without a reload.

import { address, go, onNavigate } from "./address.js";
import { $, notice } from "./dom.js";
import * as finder from "./finder.js";
import * as incident from "./incident.js";
import * as overview from "./overview.js";
import * as series from "./series.js";
import * as service from "./service.js";

let view;
let place;

function show() {
  const now = address();
  const wanted = now.series !== undefined ? series : now.incident !== undefined ? incident : overview;
  if (wanted !== view) view?.leave();
  // A zoom keeps the scroll position. Another series, or another of its alerts, starts at the top.
  const next = JSON.stringify([now.job, now.series, now.incident, now.at]);
  if (next !== place) {
    notice();
    scrollTo(0, 0);
    document.querySelector("main").scrollTo(0, 0);
  }
  [view, place] = [wanted, next];
  view.enter(now);
}

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  $("theme").textContent = theme === "dark" ? "Light" : "Dark";
}

addEventListener("click", (click) => {
  const anchor = click.target.closest('a[href^="?"]');
  if (!anchor || click.ctrlKey || click.metaKey || click.shiftKey) return;
  click.preventDefault();
  go(anchor.getAttribute("href"));
  // The focus stays on a link that is still in sight, and otherwise goes to the top of the new view.
  const { top, height } = anchor.getBoundingClientRect();
  if (height === 0 || top > innerHeight) $("title").focus({ preventScroll: true });
});
$("find").addEventListener("click", finder.focus);
$("theme").addEventListener("click", () => {
  localStorage.theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  setTheme(localStorage.theme);
  show();
});

setTheme(localStorage.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"));
onNavigate(show);
service.start();
finder.start();
show();
