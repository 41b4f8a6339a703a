// An index's holdings on a published day or, pro forma, on a day to come.

import { at } from "../base/api.js";
import { h } from "../base/dom.js";
import { percent } from "../base/format.js";
import { t } from "../base/language.js";
import { beforeAndAfter, column } from "../parts/columns.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

function members(holdings, name, ...more) {
  const rows = holdings.toSorted((a, b) => b.weight - a.weight);
  const bar = (row) => [
    percent(row.weight),
    h("progress", { max: rows[0].weight, value: row.weight, "aria-hidden": "true" }),
  ];
  const factors = ["cap_factor", "transition_factor"].filter((key) => rows.some((row) => Number(row[key]) !== 1));
  const columns = [
    "code",
    "name",
    column("weight", { cell: bar }),
    ...more,
    "price",
    "listed_shares",
    "ffw",
    ...factors,
    "index_shares",
    "market_cap",
  ];
  return table(columns, rows, { empty: t("The index has no members."), name });
}

function proForma({ index, date, prices_of: day, turnover, changes, constituents, warnings }) {
  const columns = ["code", "name", "change", beforeAndAfter("index_shares"), beforeAndAfter("weight"), "weight_change"];
  return [
    ui.note(
      t("An estimate at the prices of {day}. One-way turnover: {turnover}.", { day, turnover: percent(turnover) }),
    ),
    ui.remarks(warnings),
    ui.subheading(t("Changes")),
    table(columns, changes, {
      empty: t("No holding changes by this day."),
      name: changes.length > 10 && `changes_${index}_${date}`,
      limit: 20,
    }),
    ui.subheading(t("Holdings")),
    members(constituents, `pro_forma_${index}_${date}`, "weight_change"),
  ];
}

export async function constituents({ reader, route, status }) {
  const summaries = await reader.all("indices");
  if (!summaries.length) return ui.panel(ui.remarks([status.needs]));
  const { index } = summaries.find((each) => each.index === route.index) ?? summaries[0];
  const { last_published: last, next_day: next } = status;
  const date = route.date || last || next;
  const isToCome = !last || date > last;
  const holdings = isToCome
    ? reader.one(at`indices/${index}/pro-forma`, { date }).then(proForma)
    : reader
        .all(at`indices/${index}/constituents`, { date })
        .then((rows) => members(rows, `constituents_${index}_${date}`));
  return ui.panel(
    ui.heading(
      isToCome ? t("Pro-forma holdings") : t("Constituents"),
      ui.picker("index", t("Index"), ui.indexChoices(summaries), index),
      last &&
        ui.choices(
          "date",
          [
            [last, t("Last published")],
            [next, t("Pro forma")],
          ],
          isToCome ? next : last,
        ),
      ui.dayPicker(date),
    ),
    await ui.unlessAbsent(holdings),
  );
}
