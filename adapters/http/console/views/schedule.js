import { h } from "../dom.js";
import { direction, exact, signedWhole, words } from "../format.js";
import * as ui from "../parts.js";

export const ADJUSTMENT_COLUMNS = [
  ui.text("Date", (row) => row.date),
  ui.text("Index", (row) => row.index),
  ui.text("Code", (row) => ui.codeLink(row.code)),
  ui.text("Cause", (row) => words(row.cause)),
  ui.figure("Index shares", (row) => signedWhole(row.shares)),
  ui.figure("Price ¥", (row) => exact(row.price)),
  ui.figure("Amount ¥", (row) => h("span", { class: direction(row.amount) }, signedWhole(row.amount))),
  ui.prose("Date rule", (row) => row.rule),
  ui.figure("Event", (row) => ui.eventLink(row.action)),
];

export async function schedule(reader, route, status) {
  const textOf = (row) => [row.date, row.index, row.code, words(row.cause)].join(" ");
  return ui.panel(
    ui.heading("Schedule", "修正予定"),
    [status.needs, ...status.warnings].map((remark) => remark && h("p", { class: "remark" }, remark)),
    ui.searchable(ADJUSTMENT_COLUMNS, await reader.all("schedule"), textOf, "Nothing is scheduled."),
    ui.note("Amounts are estimates at the latest prices."),
  );
}
