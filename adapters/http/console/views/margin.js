// Daily-publication issues (日々公表銘柄), those near a threshold, and the decisions so far.

import { t } from "../base/language.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

const ISSUE_COLUMNS = [
  "code",
  "name",
  "designated_on",
  "short_balance",
  "short_to_listed",
  "long_balance",
  "long_to_listed",
  "price",
  "average",
  "watch",
];
const DECISION_COLUMNS = ["date", "code", "name", "decision", "criterion", "reason", "position"];

export async function margin({ reader, route, status }) {
  const date = route.date || status.last_screened;
  if (!date)
    return ui.panel(
      ui.heading(t("Daily-publication issues")),
      ui.note(t("No margin balances have been screened yet.")),
    );
  const issues = (list, empty) =>
    ui.unlessAbsent(
      reader
        .all(`margin/${list}`, { date })
        .then((rows) => table(ISSUE_COLUMNS, rows, { empty, name: `margin_${list}_${date}` })),
    );
  const [designated, watched, decisions] = await Promise.all([
    issues("list", t("No issue is designated.")),
    issues("watch", t("No issue is near a threshold.")),
    reader.all("margin/decisions"),
  ]);
  return [
    ui.panel(ui.heading(t("Daily-publication issues"), ui.dayPicker(date)), designated),
    ui.panel(ui.heading(t("Near a threshold")), watched),
    ui.panel(
      ui.heading(t("Margin decisions")),
      table(DECISION_COLUMNS, decisions.reverse(), { empty: t("None yet."), name: "margin_decisions", limit: 20 }),
    ),
  ];
}
