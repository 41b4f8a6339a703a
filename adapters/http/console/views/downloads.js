// A day's files for consumers, the announcement of coming changes, and corrections.

import { h } from "../base/dom.js";
import { t } from "../base/language.js";
import { beforeAndAfter, column } from "../parts/columns.js";
import * as ui from "../parts/parts.js";
import { downloadButton } from "../parts/saving.js";
import { table } from "../parts/table.js";

const FORMATS = { xlsx: t("Excel workbook"), "excel-csv": t("CSV for Excel"), csv: "CSV", json: "JSON" };

export function dayFiles(reader, date) {
  const button = ([format, label]) => downloadButton(label, () => reader.response("export", { date, format }));
  return [
    h("div", { class: "actions" }, Object.entries(FORMATS).map(button)),
    ui.note(t("Each is a ZIP of the day's files with their manifest.")),
  ];
}

function announced({ date, changes }) {
  const isNew = column("new", { title: "", cell: (row) => row.new && ui.badge(t("new"), "caution") });
  const columns = [
    "date",
    "index",
    "code",
    "name",
    "change",
    "cause",
    beforeAndAfter("shares"),
    beforeAndAfter("ffw"),
    isNew,
  ];
  return table(columns, changes, { empty: t("No change is announced."), name: `announcement_${date}`, limit: 20 });
}

export async function downloads({ reader, route, status }) {
  const date = route.date || status.last_published;
  if (!date) return ui.panel(ui.note(t("No day is published yet.")));
  const [announcement, corrections] = await Promise.all([
    ui.unlessAbsent(reader.one("announcement", { date }).then(announced)),
    reader.all("corrections"),
  ]);
  const printable = (query) =>
    downloadButton(t("Printable notice"), () => reader.response("announcement/files", query));
  return [
    ui.panel(ui.heading(t("Files of {day}", { day: date }), ui.dayPicker(date)), dayFiles(reader, date)),
    ui.panel(ui.heading(t("Announced changes"), printable({ date })), announcement),
    ui.panel(
      ui.heading(t("Corrected days"), corrections.length > 0 && printable({ correction: true })),
      table(
        ["date", "index", "variant", "published", "replayed", "difference_bp", "corrected_on"],
        corrections.reverse(),
        {
          empty: t("No published day has been corrected."),
          name: "corrections",
          limit: 20,
        },
      ),
    ),
  ];
}
