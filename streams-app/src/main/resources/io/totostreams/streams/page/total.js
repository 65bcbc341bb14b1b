// A period's total, against its budget if it has one.

import { row, svg } from "./dom.js";
import * as words from "./words.js";

/** What was spent, the expected range, and the budget, on one scale. */
function bar({ soFar, expected, budget }) {
  const most = 1.03 * Math.max(expected.high, budget?.amount ?? 0);
  const x = (amount) => `${Math.max(0, (100 * amount) / most)}%`;
  return most > 0 && svg(
    "svg",
    { class: "total-bar", "aria-hidden": true },
    svg("rect", { class: "expected", y: 4, height: 8, width: x(expected.median) }),
    svg("rect", { class: "expected", y: 4, height: 8, x: x(expected.low), width: x(expected.high - expected.low) }),
    svg("rect", { class: "spent", y: 4, height: 8, width: x(soFar) }),
    budget && svg("line", { x1: x(budget.amount), x2: x(budget.amount), y1: 0, y2: 16 }),
  );
}

/** `unit` is that of the series' steps. */
export function totalRow(total, unit, more = {}) {
  const { soFar, expected, budget, missingSteps } = total;
  const ownUnit = total.of !== "integral" ? unit : unit.endsWith("/s") ? unit.slice(0, -2) : "";
  const say = (amount) => words.quantity(amount, ownUnit);
  const text = [
    `${say(soFar)} so far, and ${say(expected.median)} expected (${say(expected.low)} to ${say(expected.high)}).`,
    budget && `The ${total.period}'s budget is ${say(budget.amount)}.`,
    missingSteps > 0 && `${words.count(missingSteps, "step")} had no value.`,
  ];
  const isPassed = budget?.overrunAt && budget.overrunAt < total.asOf;
  const verdict = isPassed ? "Exceeded" : budget && `${Math.min(99, Math.round(100 * budget.chance))}% likely to exceed it`;
  return row({
    kind: !budget ? "" : budget.overrunAt ? "alerting" : "ok",
    label: budget ? "Budget" : "Total",
    text: text.filter(Boolean).join(" "),
    aside: [verdict, budget?.overrunAt && words.time(budget.overrunAt)].filter(Boolean).join("\n"),
    ...more,
  }, bar(total));
}
