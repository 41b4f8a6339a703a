// The small pieces that screens are made of.

import { Problem } from "../base/api.js";
import { fill, h } from "../base/dom.js";
import { t } from "../base/language.js";
import { capital, label, title } from "../base/terms.js";
import { changed, go, link } from "../base/route.js";

export const heading = (text, ...controls) => h("div", { class: "heading" }, h("h2", {}, text), controls);
export const subheading = (text) => h("h3", {}, text);
export const panel = (...children) => h("section", { class: "panel" }, children);
export const note = (...children) => h("p", { class: "note" }, children);

/** A description from the service, in which `this` is a name. */
export const described = (text) => (text ?? "").split("`").map((piece, at) => (at % 2 ? h("code", {}, piece) : piece));
export const lead = (...children) => h("p", { class: "lead" }, children);

export const name = (text) => text != null && h("bdi", { lang: "ja" }, text);
export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);
export const buttonLink = (href, text, tone = "") => h("a", { class: `button ${tone}`, href }, text);
export const eventLink = (position) => position && h("a", { href: link("event", { position }) }, `@${position}`);
export const codeLink = (code) => code && h("a", { href: link("history", { code }) }, code);
export const indexLink = (index) => index && h("a", { href: link("indices", { index }) }, index);

export const correctedMark = (day) => day && badge(t("Corrected on {day}", { day }), "caution");

/** `options` are pairs of a value and its words. */
export function choices(parameter, options, chosen) {
  const choice = ([value, text]) =>
    h(
      "a",
      {
        href: changed({ [parameter]: value }),
        "aria-current": value === chosen,
        "data-place": `${parameter}=${value}`,
      },
      text,
    );
  return h("div", { class: "choices" }, options.map(choice));
}

export const named = (names) => names.map((each) => [each, title(each)]);

export const options = (pairs, chosen) =>
  pairs.map(([value, text]) => h("option", { value, selected: value === chosen && "" }, text));

export const picker = (parameter, caption, pairs, chosen) =>
  h(
    "select",
    { "aria-label": caption, "data-place": parameter, onchange: ({ target }) => go({ [parameter]: target.value }) },
    options(pairs, chosen),
  );

export const indexChoices = (summaries) => summaries.map(({ index, name }) => [index, `${name} (${index})`]);

/** A date input reports each keystroke, so a typed day is taken only on Enter or on leaving it. */
export function dayPicker(day, parameter = "date", caption = t("Day")) {
  let isTyped = false;
  const take = ({ target }) =>
    target.validity.valid && target.value !== (day ?? "") && go({ [parameter]: target.value });
  return h("input", {
    type: "date",
    value: day,
    min: "1949-05-16",
    "aria-label": caption,
    "data-place": parameter,
    onpointerdown: () => (isTyped = false),
    onkeydown: (key) => (key.key === "Enter" ? take(key) : (isTyped = true)),
    onchange: (change) => isTyped || take(change),
    onblur: (blur) => isTyped && blur.relatedTarget && take(blur),
  });
}

/** Pairs of a term and its value. Those without a value are left out. */
export function facts(pairs) {
  const known = pairs.filter(([, value]) => value != null && value !== false && value !== "");
  return h(
    "dl",
    {},
    known.map(([term, value]) => h("div", {}, h("dt", {}, term), h("dd", {}, value))),
  );
}

/** What is inside is drawn only once it is opened. */
export function disclosure(summary, draw) {
  const inside = h("div");
  const ontoggle = () => inside.hasChildNodes() || fill(inside, draw());
  return h("details", { ontoggle }, h("summary", {}, summary), inside);
}

export function sentence(text) {
  if (/[ぁ-ん]/.test(text)) return /[.。]$/.test(text) ? text : `${text}。`;
  return capital(text.endsWith(".") ? text : `${text}.`);
}

export const remarks = (texts) => texts.map((text) => text && h("p", { class: "remark" }, sentence(text)));

export function problemNote({ message, remedy, file, line, field, rows = [] }) {
  const place = [file, (file ? line : line > 1) && t("line {line}", { line }), field && label(field)]
    .filter(Boolean)
    .join(" · ");
  return h(
    "div",
    { class: "problem", role: "alert" },
    place && h("strong", {}, place),
    [message, remedy].filter(Boolean).map(sentence).join(" "),
    rows.length > 1 &&
      !message.includes(rows.at(-1)) &&
      h(
        "ul",
        {},
        rows.map((row) => h("li", {}, row)),
      ),
  );
}

/** A part that the ledger has nothing for says so, and leaves the controls around it standing. */
export async function unlessAbsent(part) {
  try {
    return await part;
  } catch (error) {
    if (error instanceof Problem && [404, 422].includes(error.status)) return problemNote(error);
    throw error;
  }
}
