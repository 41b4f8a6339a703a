// Running a review (定期見直し), looking through its result, overruling a line, and adopting it.

import { at } from "../base/api.js";
import { fill, form, h } from "../base/dom.js";
import { whole } from "../base/format.js";
import { t } from "../base/language.js";
import { label, term, title } from "../base/terms.js";
import { changed } from "../base/route.js";
import { fieldSet } from "../forms/fields.js";
import { commandModels } from "../forms/models.js";
import { checkedForm, recordLabel } from "../forms/recording.js";
import { filledKeys, shown } from "../parts/columns.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";
import { knownNames } from "./notice.js";

const ASKED = ["review", "index", "date"];
const DAYS = ["date", "reference_day", "announcement_day", "effective_day"];
const KINDS = { size: t("Size review"), topix: t("TOPIX review"), selection: t("Selection review") };

const kindOf = (review) => KINDS[review] ?? title(review);
const isChange = (line) =>
  "after" in line ? line.before !== line.after : !["keep", "stay_out"].includes(line.decision);
const resultOf = (line) =>
  "after" in line ? `${term(line.before) || "–"} → ${term(line.after) || "–"}` : title(line.decision);

function lookThrough(review) {
  const views = [
    [t("Changes"), review.lines.filter(isChange)],
    [t("Near a threshold"), review.lines.filter((line) => line.near)],
    [t("All"), review.lines],
  ];
  const columns = [...new Set(["code", "name", ...filledKeys(review.lines)])];
  const sheet = h("div");
  function choose(place) {
    buttons.forEach((button, each) => (button.ariaPressed = String(each === place)));
    fill(sheet, table(columns, views[place][1], { name: `review_${review.review}_${review.index}_${review.date}` }));
  }
  const buttons = views.map(([label, lines], place) =>
    h("button", { onclick: () => choose(place) }, `${label} ${whole(lines.length)}`),
  );
  choose(views[0][1].length ? 0 : 2);
  const tile = ([result, lines]) =>
    h("div", { class: "tile" }, h("small", {}, result), h("strong", {}, whole(lines.length)));
  return [
    h("div", { class: "tiles" }, [...Map.groupBy(views[0][1], resultOf)].map(tile)),
    h("div", { class: "choices" }, buttons),
    sheet,
  ];
}

/** The fingerprint binds the adoption, and its approval, to the result that is on the screen. */
function adoption(review, overrides, model, status) {
  const fields = fieldSet(model.fields.filter(({ name }) => ["reason", "notice", "adjust_on"].includes(name)));
  const command = {
    type: model.type,
    review: review.review,
    index: review.index,
    date: review.date,
    fingerprint: review.fingerprint,
    overrides,
  };
  const request = (values) => ({ path: "commands", body: { ...command, ...values } });
  return ui.panel(
    ui.heading(t("Adopt this result")),
    checkedForm(fields, request, { label: recordLabel(status) }).element,
  );
}

function result(review) {
  return ui.panel(
    ui.heading(
      `${kindOf(review.review)} · ${review.index}`,
      review.forecast && ui.badge(t("A forecast: this is not the reference day"), "caution"),
    ),
    ui.facts(DAYS.map((key) => [label(key), shown(key, review[key])])),
    ui.remarks(review.warnings),
    lookThrough(review),
  );
}

export async function reviews({ reader, route, status, me }) {
  const [models, known] = await Promise.all([commandModels(), knownNames(reader)]);
  const model = models.get("adopt_review");
  const mayAdopt = me.roles.includes("operator") && !route.as_of;
  const asked = model.fields
    .filter(({ name }) => ASKED.includes(name) || (mayAdopt && name === "overrides"))
    .map((field) => (field.name === "review" ? { ...field, wording: kindOf } : field));
  const fields = fieldSet(asked, { date: status.last_published, ...route }, known);
  const outcome = h("div", { class: "stack" });

  async function run() {
    const { index, overrides, ...query } = fields.read();
    history.replaceState(null, "", changed({ index, ...query })); // so that the result can be sent to someone
    fill(outcome, ui.panel(ui.note(t("Calculating…"))));
    try {
      const review = await reader.one(at`indices/${index}/review`, {
        ...query,
        overrides: overrides && JSON.stringify(overrides),
      });
      fields.mark(null);
      fill(outcome, result(review), mayAdopt && !review.forecast && adoption(review, overrides, model, status));
    } catch (error) {
      fill(outcome, ui.panel(ui.problemNote(error)));
      fields.mark(error);
    }
  }

  if (route.review && route.index) run();
  const entry = form(
    run,
    { oninput: () => fill(outcome) },
    fields.element,
    h("div", { class: "actions" }, h("button", { class: "primary" }, t("Run the review"))),
  );
  return [ui.panel(ui.heading(t("Reviews")), ui.lead(t("Running a review records nothing.")), entry), outcome];
}
