// Levels beside those of the day before.

import { h } from "../base/dom.js";
import { daysBefore, direction, signedPercent } from "../base/format.js";
import { t } from "../base/language.js";
import { column } from "./columns.js";
import { table } from "./table.js";

const LONGEST_HOLIDAY_DAYS = 14;

const keyOf = (row) => `${row.index} ${row.variant}`;

export const levelsOn = (reader, day) => (day ? reader.all("levels", { since: day, until: day }) : []);

export function withChanges(rows, before) {
  const earlier = new Map(before.map((row) => [keyOf(row), row.level]));
  return rows.map((row) => {
    const previous = earlier.get(keyOf(row));
    const [points, day_return] = previous > 0 ? [(row.level - previous).toFixed(2), (row.level / previous - 1).toFixed(6)] : [];
    return { ...row, points, day_return };
  });
}

/** A day's levels, each with its change from the day before. */
export async function dayOfLevels(reader, day, variant) {
  const rows = await reader.all("levels", { since: daysBefore(day, LONGEST_HOLIDAY_DAYS), until: day, variant });
  return withChanges(rows.filter((row) => row.date === day), rows.filter((row) => row.date < day));
}

/** The change in percent, with a bar to either side of a middle line. */
export function changeColumn(rows) {
  const max = Math.max(...rows.map((row) => Math.abs(row.day_return ?? 0))) || 1;
  const side = (sign, change) => h("progress", { class: direction(sign), max, value: Math.max(sign * change, 0), "aria-hidden": "true" });
  const cell = ({ day_return: change }) =>
    change != null && [h("span", { class: direction(change) }, signedPercent(change)), h("span", { class: "sides" }, side(-1, change), side(1, change))];
  return column("day_return", { title: t("Change %"), cell });
}

export const POINTS = column("points", { title: t("Change") });

export function levelChanges(levels, before) {
  const rows = withChanges(levels, before);
  const columns = ["index", "variant", "level", POINTS, changeColumn(rows), "members", "market_cap"];
  return table(columns, rows, { name: rows.length > 10 && `levels_${rows[0].date}`, limit: 15 });
}
