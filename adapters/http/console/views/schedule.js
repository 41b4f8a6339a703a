// What takes effect when, and for an operator the ways to change it.

import { h } from "../base/dom.js";
import { t } from "../base/language.js";
import { title } from "../base/terms.js";
import { link } from "../base/route.js";
import { CHANGE_OF_SHARES, column, withSmall } from "../parts/columns.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

const SECOND_THOUGHTS = ["amend", "defer", "withdraw"];

export const ADJUSTMENT_COLUMNS = [
  "date",
  "index",
  withSmall("code", "name"),
  withSmall("cause", "rule", { style: "prose wide" }),
  CHANGE_OF_SHARES,
  "price",
  "amount",
  "action",
];

export const revisions = (position, types = SECOND_THOUGHTS) =>
  h(
    "span",
    { class: "links" },
    types.map((type) => h("a", { href: link("notice", { type, target: `@${position}` }) }, title(type))),
  );

const REVISABLE = column("action", {
  cell: ({ action }) => action && [ui.eventLink(action), h("small", {}, revisions(action))],
});

export const scheduleColumns = (mayWrite) => (mayWrite ? ADJUSTMENT_COLUMNS.with(-1, REVISABLE) : ADJUSTMENT_COLUMNS);

export async function schedule({ reader, route: { index = "", as_of }, status, me }) {
  const summaries = await reader.all("indices");
  const columns = scheduleColumns(me.roles.includes("operator") && !as_of);
  const sheet = (rows) => table(columns, rows, { empty: t("Nothing is scheduled."), name: "schedule", stacked: true });
  return ui.panel(
    ui.heading(
      t("Schedule"),
      ui.picker("index", t("Index"), [["", t("All indices")], ...ui.indexChoices(summaries)], index),
    ),
    ui.remarks(status.warnings),
    await ui.unlessAbsent(reader.all("schedule", { index }).then(sheet)),
    ui.note(t("Amounts are estimates at the latest prices.")),
  );
}
