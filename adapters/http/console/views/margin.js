import { exact, percent, whole, words } from "../format.js";
import * as ui from "../parts.js";

const ISSUE_COLUMNS = [
  ui.text("Code", (row) => ui.codeLink(row.code)),
  ui.prose("Name", (row) => ui.name(row.name)),
  ui.text("Designated", (row) => row.designated_on),
  ui.figure("Short balance", (row) => whole(row.short_balance)),
  ui.figure("Of listed", (row) => percent(row.short_to_listed)),
  ui.figure("Long balance", (row) => whole(row.long_balance)),
  ui.figure("Of listed", (row) => percent(row.long_to_listed)),
  ui.figure("Price ¥", (row) => exact(row.price)),
  ui.figure("Average ¥", (row) => exact(row.average)),
  ui.prose("Watch", (row) => row.watch),
];
const DECISION_COLUMNS = [
  ui.text("Date", (row) => row.date),
  ui.text("Code", (row) => ui.codeLink(row.code)),
  ui.text("Decision", (row) => row.decision),
  ui.text("Criterion", (row) => words(row.criterion)),
  ui.prose("Reason", (row) => row.reason),
  ui.figure("Event", (row) => ui.eventLink(row.position)),
];

export async function margin(reader, route, status) {
  const date = route.date ?? status.last_screened;
  const issues = (list, whenEmpty) =>
    ui.unlessAbsent(reader.all(`margin/${list}`, { date }).then((rows) => ui.table(ISSUE_COLUMNS, rows, whenEmpty)));
  const [designated, watched, decisions] = await Promise.all([
    issues("list", "No issue is designated."),
    issues("watch", "No issue is near a threshold."),
    reader.all("margin/decisions"),
  ]);
  return [
    ui.panel(ui.heading("Daily-publication issues", "日々公表銘柄", ui.dayPicker(date)), designated),
    ui.panel(ui.heading("Near a threshold", "基準に近い銘柄"), watched),
    ui.panel(ui.heading("Decisions", "指定・解除"), ui.table(DECISION_COLUMNS, decisions.reverse(), "None yet.")),
  ];
}
