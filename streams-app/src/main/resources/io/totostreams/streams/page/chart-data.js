// A series' past and future as the columns that uPlot draws, and one row of them in words.

import * as words from "./words.js";

export const [TIME, VALUE, LOW, MEDIAN, HIGH, NORMAL_LOW, NORMAL_HIGH, LOWEST, HIGHEST, FAR_LOW, FAR_MEDIAN, FAR_HIGH, FIRST_DECILE] =
  Array(13).keys();
export const DECILES = 9;
const WIDTH = FIRST_DECILE + DECILES;

/**
 * One row for each time: buckets of the seasonal history, then steps, then the forecast, then the outlook. An empty
 * row breaks the lines where values are missing.
 */
export function columns({ history, forecast, intervalMs }, weeks) {
  const rows = new Map();
  const row = (millis) => {
    if (!rows.has(millis)) rows.set(millis, [millis / 1000, ...Array(WIDTH - 1).fill(null)]);
    return rows.get(millis);
  };
  const past = weeks?.past.filter(({ time }) => time + weeks.bucketMs <= (history[0]?.time ?? Infinity)) ?? [];
  past.forEach(({ time, mean, lowest, highest }, i) => {
    Object.assign(row(time), { [VALUE]: mean, [LOWEST]: lowest, [HIGHEST]: highest });
    if ((past[i + 1] ?? history[0])?.time - time > 2 * weeks.bucketMs) row(time + weeks.bucketMs);
  });
  const origin = forecast?.times[0] ?? Infinity;
  history.forEach(({ time, value, expected, normalLow, normalHigh }, i) => {
    Object.assign(row(time), { [VALUE]: value, [NORMAL_LOW]: normalLow, [NORMAL_HIGH]: normalHigh });
    if (expected && time <= origin) row(time).splice(LOW, 3, expected.low, expected.median, expected.high);
    if (history[i + 1]?.time - time > 1.5 * intervalMs) row(time + intervalMs);
  });
  forecast?.times.forEach((time, ahead) => row(time).splice(FIRST_DECILE, DECILES, ...forecast.quantiles.map((level) => level[ahead])));
  const nearEnd = Math.max(forecast?.times.at(-1) ?? 0, history.at(-1)?.time ?? 0);
  weeks?.outlook?.times.forEach((time, ahead) => {
    if (time > nearEnd) row(time).splice(FAR_LOW, 3, ...[0, 4, 8].map((level) => weeks.outlook.quantiles[level][ahead]));
  });
  const sorted = [...rows.values()].sort((a, b) => a[TIME] - b[TIME]);
  return Array.from({ length: WIDTH }, (_, column) => sorted.map((cells) => cells[column]));
}

export function describe(row, { summary: { unit }, events }, weeks) {
  const isFar = row[FAR_MEDIAN] !== null;
  const [low, median, high] = row[FIRST_DECILE] === null ? row.slice(isFar ? FAR_LOW : LOW) : [0, 4, 8].map((i) => row[FIRST_DECILE + i]);
  const say = (value) => words.quantity(value, unit, high - low || Math.abs(value));
  const millis = row[TIME] * 1000;
  const measured = row[LOWEST] === null
    ? row[VALUE] !== null && `actual ${words.reading(row[VALUE], unit)}`
    : `mean of ${words.span(weeks.bucketMs)} ${say(row[VALUE])}, from ${say(row[LOWEST])} to ${say(row[HIGHEST])}`;
  return [
    words.time(millis),
    measured,
    median !== null && `${isFar ? "outlook" : "forecast"} ${say(median)}, 80% from ${say(low)} to ${say(high)}`,
    ...new Set(events.filter(({ start, end }) => start <= millis && millis <= end).map(({ name }) => name)),
  ].filter(Boolean).join(" · ");
}
