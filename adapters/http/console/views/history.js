import { h } from "../dom.js";
import { moment, words } from "../format.js";
import * as ui from "../parts.js";
import { ADJUSTMENT_COLUMNS } from "./schedule.js";

const EVENT_COLUMNS = [
  ui.text("Event", (row) => ui.eventLink(row.position)),
  ui.text("Recorded", (row) => moment(row.recorded_at)),
  ui.prose("Actor", (row) => ui.name(row.actor)),
  ui.text("Type", (row) => words(row.type)),
  ui.prose("Particulars", (row) => [row.summary, h("small", {}, row.reason)]),
];

export async function history(reader, { code }) {
  const { events, adjustments } = await reader.one(`securities/${encodeURIComponent(code)}/history`);
  return [
    ui.panel(ui.heading(`History of ${code}`, "銘柄の履歴"), ui.table(EVENT_COLUMNS, events.reverse(), "None.")),
    ui.panel(
      ui.heading("Adjustments", "基準時価総額の修正"),
      ui.table(ADJUSTMENT_COLUMNS, adjustments.reverse(), "None has been applied."),
    ),
  ];
}
