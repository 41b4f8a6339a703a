// Returns (騰落率) between two closes: as a whole, by month or by year.

import { h } from "../base/dom.js";
import { t } from "../base/language.js";
import { column } from "../parts/columns.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

const PERIODS = [
  ["", t("Whole period")],
  ["month", t("By month")],
  ["year", t("By year")],
];

export async function returns({ reader, route: { index = "", variant = "", since, until, by = "" }, status }) {
  if (!status.last_published) return ui.panel(ui.note(t("No day is published yet.")));
  const summaries = await reader.all("indices");
  const names = new Map(summaries.map((each) => [each.index, each.name]));
  const variants = [...new Set(summaries.flatMap((each) => each.variants))];
  const sheet = (found) => {
    const rows = found.map((row) => ({ ...row, name: names.get(row.index) }));
    const isCorrected = rows.some((row) => row.corrected_return != null);
    const columns = [
      column("name", { title: t("Index") }),
      "variant",
      by && "period",
      "return",
      isCorrected && "corrected_return",
      "since",
      "until",
      "start_level",
      "end_level",
    ];
    return table(columns, rows, { empty: t("No level is published in this span."), name: "returns" });
  };
  const labelled = (label, control) => h("label", {}, h("small", {}, label), control);
  return ui.panel(
    ui.heading(t("Returns"), ui.choices("by", PERIODS, by)),
    h(
      "div",
      { class: "filters" },
      labelled(t("Index"), ui.picker("index", t("Index"), [["", t("All")], ...ui.indexChoices(summaries)], index)),
      labelled(t("Variant"), ui.picker("variant", t("Variant"), [["", t("All")], ...ui.named(variants)], variant)),
      labelled(t("From the close of"), ui.dayPicker(since, "since", t("From the close of"))),
      labelled(t("To the close of"), ui.dayPicker(until, "until", t("To the close of"))),
    ),
    await ui.unlessAbsent(reader.all("returns", { index, variant, since, until, by }).then(sheet)),
  );
}
