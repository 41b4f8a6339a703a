// A model's fields as the body of a form.

import { fill, h, newId } from "../base/dom.js";
import { t } from "../base/language.js";
import { label } from "../base/terms.js";
import { described, sentence } from "../parts/parts.js";
import { INPUTS } from "./inputs.js";

// Required fields come first and those that most commands share last. What is seldom needed is folded away.
const LAST = ["reason", "notice", "announce_on"];
const SELDOM = [
  "adjust_on",
  "adjust_indices",
  "adjust_steps",
  "corrects",
  "classes",
  "id",
  "columns",
  "units",
  "encoding",
  "sheet",
  "profile",
];

function record(field, _, known) {
  const { element, read } = fieldSet(field.fields, {}, known);
  return { element, isGroup: true, read: () => (Object.keys(read()).length ? read() : undefined) };
}

/** A list of records, such as a review's holders: one set of fields for each. */
function records(field, _, known) {
  const [rows, element] = [new Set(), h("div", { class: "rows" })];
  const edited = () => element.dispatchEvent(new Event("input", { bubbles: true }));
  function add() {
    const row = fieldSet(field.item.fields, {}, known);
    const remove = () => {
      rows.delete(row);
      line.remove();
      edited();
    };
    const line = h("div", { class: "row" }, row.element, h("button", { type: "button", onclick: remove }, t("Remove")));
    rows.add(row);
    element.lastChild.before(line);
    line.querySelector("input, select").focus();
    edited();
  }
  fill(element, h("button", { type: "button", onclick: add }, t("Add a row")));
  return { element, isGroup: true, read: () => (rows.size ? [...rows].map((row) => row.read()) : undefined) };
}

/** The service would keep only the last of a key that is given twice, so that is stopped here. */
function pairs(field, value, known) {
  const rows = records(field, value, known);
  const entries = () => rows.read()?.map((row) => field.item.fields.map(({ name }) => row[name]));
  rows.element.addEventListener("input", () => {
    const keys = entries()?.map(([key]) => key) ?? [];
    rows.element.querySelectorAll(".row .field:first-child input").forEach((input, place) => {
      input.setCustomValidity(keys[place] && keys.indexOf(keys[place]) < place ? t("This is given twice.") : "");
    });
  });
  return { ...rows, read: () => entries() && Object.fromEntries(entries()) };
}

function controlFor(field, value, known) {
  const make = field.item?.kind === "record" ? records : { ...INPUTS, record, pairs }[field.kind];
  return make(field, value, known);
}

function labelled(field, { element, isGroup }) {
  const help = h("small", { id: newId() }, described(field.help));
  const words = [
    field.caption ?? label(field.name),
    field.required && h("span", { class: "needed", "aria-hidden": "true" }, t("required")),
  ];
  if (isGroup) return h("fieldset", { class: "field whole" }, h("legend", {}, words), element, help);
  const id = newId();
  const box = h("div", { class: `field ${field.kind}` }, h("label", { for: id }, words), element, help);
  const input = box.querySelector("input, select, textarea");
  input.id = id;
  input.setAttribute("aria-describedby", help.id);
  return box;
}

/** `values` are the first ones, as text. `known` has the securities and indices to choose from. */
export function fieldSet(fields, values = {}, known = {}) {
  const made = fields
    .toSorted((a, b) => LAST.indexOf(a.name) - LAST.indexOf(b.name) || b.required - a.required)
    .map((field) => {
      const control = controlFor(field, values[field.name], known);
      return { field, read: control.read, box: labelled(field, control) };
    });
  const isSeldom = ({ field }) => SELDOM.includes(field.name) && !field.required && !values[field.name];
  const grid = (some) =>
    h(
      "div",
      { class: "fields" },
      some.map((each) => each.box),
    );
  const more = made.some(isSeldom) && h("details", {}, h("summary", {}, t("More fields")), grid(made.filter(isSeldom)));
  const element = h("div", {}, grid(made.filter((each) => !isSeldom(each))), more);
  if (more) more.addEventListener("invalid", () => (more.open = true), { capture: true });

  /** Put a refusal beside the field that it names, if that is one of these. */
  function mark(problem) {
    for (const old of element.querySelectorAll(".fault")) old.remove();
    for (const old of element.querySelectorAll("[aria-invalid]")) old.ariaInvalid = null;
    const faulty = made.find(({ field }) => field.name === problem?.field?.split(/[.[]/)[0]);
    if (!faulty) return;
    if (isSeldom(faulty)) more.open = true;
    faulty.box.append(h("small", { class: "fault" }, sentence(problem.message)));
    const input = faulty.box.querySelector(":scope > label")?.control; // a group has no one control to blame
    input?.setAttribute("aria-invalid", "true");
    input?.focus();
  }

  const read = () =>
    Object.fromEntries(made.map((each) => [each.field.name, each.read()]).filter(([, value]) => value !== undefined));
  return { element, read, mark };
}

/** The same values for a query, where whatever has parts goes as JSON. */
export const asQuery = (values) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, typeof value === "object" ? JSON.stringify(value) : value]),
  );
