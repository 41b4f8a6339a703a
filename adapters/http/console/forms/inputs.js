// A control for each kind of field. Each gives its `element`, and `read`s its value: undefined when it is empty.

import { fill, h, newId } from "../base/dom.js";
import { isNumber } from "../base/format.js";
import { language, t } from "../base/language.js";
import { title } from "../base/terms.js";
import { options } from "../parts/parts.js";
import { companyInput } from "./company.js";

const INDEX_FIELDS = ["index", "parent", "compare"];
const inWords = new Intl.NumberFormat(language, {
  notation: "compact",
  compactDisplay: "long",
  maximumSignificantDigits: 15,
});

const narrow = (text) => text.normalize("NFKC").trim();
export const listed = (text) =>
  narrow(text)
    .split(/[\s,、]+/)
    .filter(Boolean);
const unlessEmpty = (value) => (value.length ? value : undefined);
const needed = (field) => field.required && "";

/** Commas go only where they group thousands. Anything else is sent as typed, for the service to refuse. */
function digits(text) {
  const typed = narrow(text).replace(/^[−▲△]/, "-");
  return /^-?\d{1,3}(,\d{3})+(\.\d+)?$/.test(typed) ? typed.replaceAll(",", "") : typed;
}

function text(field, value, { indices = [] }) {
  const list =
    INDEX_FIELDS.includes(field.name) &&
    h("datalist", { id: newId() }, options(indices.map((each) => [each.index, each.name])));
  const input = h("input", {
    value,
    placeholder: field.usual,
    required: needed(field),
    list: list?.id,
    autocomplete: "off",
  });
  const read = () => unlessEmpty(field.name === "ratio" ? narrow(input.value) : input.value.trim());
  return { element: [input, list], read };
}

/** Decimals travel as text, so no digit is lost. A large number is said back in words, which shows a stray zero. */
function number(field, value) {
  const echo = h("output");
  const oninput = () => {
    const typed = digits(input.value);
    fill(echo, isNumber(typed) && Math.abs(typed) >= 10_000 && inWords.format(typed));
  };
  const input = h("input", { value, placeholder: field.usual, required: needed(field), autocomplete: "off", oninput });
  const read = () => {
    const typed = digits(input.value);
    return field.kind === "integer" && /^-?\d{1,15}$/.test(typed) ? Number(typed) : unlessEmpty(typed);
  };
  return { element: [input, echo], read };
}

function date(field, value) {
  const input = h("input", { type: "date", value, min: "1949-05-16", max: "2999-12-31", required: needed(field) });
  return { element: input, read: () => unlessEmpty(input.value) };
}

function select(field, pairs, value) {
  const blank = field.usual == null ? [["", ""]] : [];
  const input = h("select", { required: needed(field) }, options([...blank, ...pairs], value ?? field.usual));
  return { element: input, read: () => (input.value === field.usual ? undefined : unlessEmpty(input.value)) };
}

const choice = (field, value) =>
  select(
    field,
    field.choices.map((each) => [each, (field.wording ?? title)(each)]),
    value,
  );

function boolean(field, value) {
  if (field.usual == null) {
    const { element, read } = select(
      field,
      [
        ["true", t("Yes")],
        ["false", t("No")],
      ],
      value,
    );
    return { element, read: () => read() && read() === "true" };
  }
  const input = h("input", { type: "checkbox", checked: String(value ?? field.usual) === "true" && "" });
  return { element: input, read: () => (input.checked === field.usual ? undefined : input.checked) };
}

/** Numbers in it stay as they were typed, where the browser can keep them so. */
function json(field, value) {
  const exactly = (_, each, context) => (typeof each === "number" && context ? JSON.rawJSON(context.source) : each);
  const read = () => (input.value.trim() ? JSON.parse(input.value, exactly) : undefined);
  const oninput = () => {
    try {
      read();
      input.setCustomValidity("");
    } catch {
      input.setCustomValidity(t("Write this as JSON."));
    }
  };
  const input = h(
    "textarea",
    { rows: 2, placeholder: "JSON", spellcheck: "false", required: needed(field), oninput },
    value,
  );
  return { element: input, read };
}

function several(field) {
  const boxes = field.item.choices.map((value) => h("input", { type: "checkbox", value }));
  const element = h(
    "div",
    { class: "boxes" },
    boxes.map((box) => h("label", {}, box, title(box.value))),
  );
  return {
    element,
    isGroup: true,
    read: () => unlessEmpty(boxes.filter((box) => box.checked).map((box) => box.value)),
  };
}

function words(field, value) {
  const placeholder = field.item.kind === "date" ? "2026-12-30, 2026-12-31" : t("With commas between");
  const input = h("input", { value, placeholder, required: needed(field), autocomplete: "off" });
  return { element: input, read: () => unlessEmpty(listed(input.value)) };
}

function code(field, value, { securities = [] }) {
  const many = field.kind === "list";
  const { element, input } = companyInput(securities, { value, required: needed(field), many });
  return {
    element,
    read: () => unlessEmpty(many ? listed(input.value.toUpperCase()) : narrow(input.value).toUpperCase()),
  };
}

const list = (field, ...rest) =>
  ({ choice: several, code })[field.item.kind]?.(field, ...rest) ?? words(field, ...rest);

export const INPUTS = { text, integer: number, number, date, choice, boolean, json, code, list };
