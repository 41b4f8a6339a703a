// Dropping a file on any route that takes one, and seeing what was read, left and doubted before it is recorded.

import { fill, form, h } from "../base/dom.js";
import { t } from "../base/language.js";
import { label, title } from "../base/terms.js";
import { asQuery, fieldSet } from "../forms/fields.js";
import { uploadModels } from "../forms/models.js";
import { recording, recordLabel } from "../forms/recording.js";
import * as ui from "../parts/parts.js";
import { knownNames } from "./notice.js";

const USUAL = "imports_prices";
// A route that is not here is offered too, under its own name.
const KINDS = {
  imports_prices: t("Prices"),
  imports_actions: t("Sheet of notices"),
  imports_dividends: t("Dividends"),
  imports_shares: t("Share counts"),
  imports_margin: t("Margin balances"),
  imports_securities: t("List of issues"),
  imports_classes: t("Sectors and size classes"),
  imports_turnover: t("Monthly trading values"),
  imports_weights: t("Weights, to start an index"),
  imports_family: t("Levels, to start sub-indices"),
  imports_holidays: t("National holidays"),
  imports_calendar: t("Trading days"),
  imports_commands: t("Commands as JSON Lines"),
  take_over: t("Take over an index"),
  ffw_proposal: t("FFW from an annual report"),
  reconciliation: t("Reconcile levels"),
  securities_comparison: t("Compare a list of issues"),
};

/** The bytes are taken at once, so that a file saved again after its preview is not what gets recorded. */
function dropZone(caption, onFile) {
  const state = h("strong", {}, t("Drop a file here, or choose one"));
  const zone = { file: null };
  async function take(file) {
    if (!file) return;
    zone.file = new File([await file.arrayBuffer()], file.name);
    input.value = ""; // or choosing the same name again, once it is mended, would go unnoticed
    fill(state, ui.name(file.name));
    onFile();
  }
  const input = h("input", {
    type: "file",
    class: "unseen",
    "aria-label": caption,
    onchange: () => take(input.files[0]),
  });
  const hover = (isOver) => () => zone.element.classList.toggle("over", isOver);
  const ondrop = (drop) => {
    hover(false)();
    take(drop.dataTransfer.files[0]);
  };
  zone.element = h(
    "label",
    { class: "drop", ondragover: hover(true), ondragleave: hover(false), ondrop },
    h("small", {}, caption),
    state,
    input,
  );
  return zone;
}

/** A result that suggests a command, such as an FFW review from an annual report, can go on to record it. */
function suggestion(command, status) {
  const { element, preview } = recording({ label: recordLabel(status) });
  const onclick = () => preview({ path: "commands", body: command });
  return [h("div", { class: "actions" }, h("button", { onclick }, t("Preview it as a notice"))), element];
}

function upload(model, status, known) {
  const fields = fieldSet(model.fields, {}, known);
  // The rows of a file are facts or commands, and only the service knows whether they need approval.
  const { element, preview, clear } = recording({ label: t("Import"), onProblem: fields.mark });
  const next = h("div");
  const zones = new Map(model.files.map((part) => [part, dropZone(label(part), checkIfComplete)]));

  async function check() {
    const body = new FormData();
    for (const [part, { file }] of zones) if (file) body.append(part, file);
    fill(next);
    if (![...body].length) return fill(element, ui.problemNote({ message: t("Choose a file first.") }));
    const answer = await preview({ path: model.path, query: asQuery(fields.read()), body }, model);
    if (answer?.command) fill(next, suggestion(answer.command, status));
    element.scrollIntoView({ block: "nearest" });
  }

  function checkIfComplete() {
    clear();
    if (!entry.querySelector(":invalid")) check();
  }

  const entry = form(
    check,
    { oninput: clear },
    h(
      "div",
      { class: "drops" },
      [...zones.values()].map((zone) => zone.element),
    ),
    fields.element,
    h("div", { class: "actions" }, h("button", {}, t("Preview"))),
  );
  return [entry, element, next];
}

export async function files({ reader, route, status }) {
  const [models, known] = await Promise.all([uploadModels(), knownNames(reader)]);
  const model = models.find((each) => each.name === route.kind) ?? models.find((each) => each.name === USUAL);
  const place = ({ name }) => [...Object.keys(KINDS), name].indexOf(name);
  const kinds = models
    .toSorted((a, b) => place(a) - place(b))
    .map(({ name }) => [name, KINDS[name] ?? title(name.replace("imports_", ""))]);
  return ui.panel(
    ui.heading(t("Import a file"), ui.picker("kind", t("Kind of file"), kinds, model.name)),
    ui.lead(ui.described(model.help)),
    upload(model, status, known),
  );
}
