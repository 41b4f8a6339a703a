// Levels beside those of the day before.

import { h } from "../base/dom.js";
import { daysBefore, direction, signedPercent } from "../base/format.js";
import { t } from "../base/language.js";
import { column } from "./columns.js";
import { table } from "./table.js";

const LONGEST_HOLIDAY_DAYS = 14;
const LEVELS_AT_FIRST = 10;

const keyOf = (row) => `${row.index} ${row.variant}`;

export const levelsOn = (reader, day) => (day ? reader.all("levels", { since: day, until: day }) : []);

function withChanges(rows, before) {
  const earlier = new Map(before.map((row) => [keyOf(row), row.level]));
  return rows.map((row) => {
    const previous = earlier.get(keyOf(row));
    const [points, day_return] =
      previous > 0 ? [(row.level - previous).toFixed(2), (row.level / previous - 1).toFixed(6)] : [];
    return { ...row, points, day_return };
  });
}

/** A day's levels, each with its change from the day before. */
export async function dayOfLevels(reader, day, variant) {
  const rows = await reader.all("levels", { since: daysBefore(day, LONGEST_HOLIDAY_DAYS), until: day, variant });
  return withChanges(
    rows.filter((row) => row.date === day),
    rows.filter((row) => row.date < day),
  );
}

/** The change in points and in percent, and as a bar to either side of a middle line. */
export function changeColumns(rows) {
  const max = Math.max(...rows.map((row) => Math.abs(row.day_return ?? 0))) || 1;
  const side = (sign, change) =>
    h("progress", { class: direction(sign), max, value: Math.max(sign * change, 0), "aria-hidden": "true" });
  const bars = {
    title: "",
    style: "bars",
    cell: ({ day_return: change }) => change != null && [side(-1, change), side(1, change)],
  };
  return [column("day_return", { title: t("Change %") }), bars, column("points", { title: t("Change") })];
}

/** Among a hundred levels, a wrong one is likeliest to be at either end. */
function extremes(rows) {
  const ranked = rows.filter((row) => row.day_return != null).sort((a, b) => b.day_return - a.day_return);
  const tile = (caption, { index, day_return: change }) =>
    h(
      "div",
      { class: "tile" },
      h("small", {}, caption),
      h("strong", { class: direction(change) }, signedPercent(change)),
      h("small", {}, index),
    );
  return (
    ranked.length > 0 &&
    h("div", { class: "tiles" }, tile(t("Strongest"), ranked[0]), tile(t("Weakest"), ranked.at(-1)))
  );
}

export function levelChanges(levels, before) {
  const rows = withChanges(levels, before);
  const columns = ["index", "variant", "level", ...changeColumns(rows), "members", "market_cap"];
  const isLong = rows.length > LEVELS_AT_FIRST;
  return [
    isLong && extremes(rows),
    table(columns, rows, { name: isLong && `levels_${rows[0].date}`, limit: LEVELS_AT_FIRST }),
  ];
}
