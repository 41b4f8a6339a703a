// The levels that an index would have had, had it been defined, or defined otherwise.

import { fill, form, h } from "../base/dom.js";
import { t } from "../base/language.js";
import { asQuery, fieldSet } from "../forms/fields.js";
import { readModel } from "../forms/models.js";
import { chart } from "../parts/chart.js";
import { filledKeys } from "../parts/columns.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

function result({ name, levels, warnings }) {
  const drawn = levels.filter((row) => row.variant === levels[0].variant);
  return ui.panel(
    ui.heading(ui.name(name), ui.badge(t("Never published"), "caution")),
    ui.remarks(warnings),
    drawn.length > 0 && chart(drawn, drawn.at(-1).date),
    table(filledKeys(levels), levels, { name: "backcalc", limit: 20 }),
  );
}

export async function backcalc({ reader }) {
  const [model, indices] = await Promise.all([readModel("backcalc"), reader.all("indices")]);
  const fields = fieldSet(model.fields, {}, { indices });
  const outcome = h("div", { class: "stack" });
  async function run() {
    fill(outcome, ui.panel(ui.note(t("Calculating…"))));
    try {
      fill(outcome, result(await reader.one(model.path, asQuery(fields.read()))));
      fields.mark(null);
    } catch (error) {
      fill(outcome, ui.panel(ui.problemNote(error)));
      fields.mark(error);
    }
  }
  const entry = form(
    run,
    {},
    fields.element,
    h("div", { class: "actions" }, h("button", { class: "primary" }, t("Calculate"))),
  );
  return [ui.panel(ui.heading(t("Back-calculation")), ui.lead(ui.described(model.help)), entry), outcome];
}
