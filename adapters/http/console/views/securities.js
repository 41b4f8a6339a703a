// Every security, and the history of one.

import { at } from "../base/api.js";
import { t } from "../base/language.js";
import { link } from "../base/route.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";
import { EVENT_COLUMNS } from "./journal.js";
import { ADJUSTMENT_COLUMNS } from "./schedule.js";

export async function securities({ reader }) {
  const rows = await reader.all("securities");
  const classes = ["sector", "size"].filter((key) => rows.some((row) => row[key]));
  const columns = ["code", "name", "segments", "status", ...classes, "listed_shares", "index_listed_shares", "ffw"];
  return ui.panel(ui.heading(t("Securities")), table(columns, rows, { empty: t("None yet."), name: "securities" }));
}

export async function history({ reader, route: { code, as_of }, me }) {
  const { name, events, adjustments } = await reader.one(at`securities/${code}/history`);
  const enter =
    me.roles.includes("operator") && !as_of && ui.buttonLink(link("notice", { code }), t("Enter a notice for it"));
  const others = (columns) => columns.filter((each) => !["code", "name"].includes(each.key ?? each));
  return [
    ui.panel(
      ui.heading([`${code} `, ui.name(name)], enter),
      table(others(EVENT_COLUMNS), events.reverse(), { name: `history_${code}`, stacked: true }),
    ),
    ui.panel(
      ui.heading(t("Adjustments")),
      table(others(ADJUSTMENT_COLUMNS), adjustments.reverse(), {
        empty: t("None has been applied."),
        name: `adjustments_${code}`,
        stacked: true,
      }),
    ),
  ];
}
