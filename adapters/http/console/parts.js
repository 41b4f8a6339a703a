// The pieces that views are made of.

import { Problem } from "./api.js";
import { fill, h } from "./dom.js";
import { whole, words } from "./format.js";
import { changed, go, link } from "./route.js";

const ROWS_AT_FIRST = 200;

export const heading = (title, japanese, ...controls) =>
  h("div", { class: "heading" }, h("h2", {}, title, h("span", { lang: "ja" }, japanese)), controls);

export const panel = (...children) => h("section", { class: "panel" }, children);
export const note = (...children) => h("p", { class: "note" }, children);
export const name = (text) => h("bdi", { lang: "ja" }, text);
export const eventLink = (position) => h("a", { href: link("event", { position }) }, `@${position}`);
export const codeLink = (code) => code && h("a", { href: link("history", { code }) }, code);

export const choices = (parameter, options, chosen) =>
  h(
    "div",
    { class: "choices" },
    options.map((each) => h("a", { href: changed({ [parameter]: each }), "aria-current": each === chosen }, each)),
  );

// A date input reports each keystroke of a year, from 0002 on.
export const dayPicker = (day) =>
  h("input", {
    type: "date",
    value: day,
    min: "1949-05-16",
    "aria-label": "Day",
    onchange: ({ target }) => target.validity.valid && go({ date: target.value }),
  });

export function facts(named) {
  const known = Object.entries(named).filter(([, value]) => value != null);
  return h("dl", {}, known.map(([term, value]) => [h("dt", {}, words(term)), h("dd", {}, value)]));
}

const sentence = (text) => `${text.replace(/^[a-z]/, (first) => first.toUpperCase()).replace(/\.$/, "")}.`;

export const problemNote = ({ message, remedy }) =>
  h("p", { class: "problem", role: "alert" }, sentence(message), remedy && ` ${remedy}.`);

/** A part that the ledger has nothing for says so, and leaves the controls around it standing. */
export async function unlessAbsent(part) {
  try {
    return await part;
  } catch (error) {
    if (error instanceof Problem && error.status === 404) return problemNote(error);
    throw error;
  }
}

export const text = (title, cell) => ({ title, cell });
export const figure = (title, cell) => ({ title, cell, style: "figure" });
export const prose = (title, cell) => ({ title, cell, style: "prose" });

export function table(columns, rows, whenEmpty, shown = ROWS_AT_FIRST) {
  if (!rows.length) return note(whenEmpty);
  const row = (each) => h("tr", {}, columns.map(({ cell, style }) => h("td", { class: style }, cell(each))));
  const showMore = () => sheet.replaceWith(table(columns, rows, whenEmpty, shown * 5));
  const sheet = h(
    "div",
    { class: "sheet" },
    h(
      "table",
      {},
      h("thead", {}, h("tr", {}, columns.map(({ title, style }) => h("th", { class: style }, title)))),
      h("tbody", {}, rows.slice(0, shown).map(row)),
    ),
    rows.length > shown && h("button", { onclick: showMore }, `Show more of ${whole(rows.length)} rows`),
  );
  return sheet;
}

/** A search box and the table that it narrows. NFKC lets full-width and half-width forms find each other. */
export function searchable(columns, rows, textOf, whenEmpty) {
  const folded = (string) => string.normalize("NFKC").toLowerCase().trim();
  const results = h("div", {}, table(columns, rows, whenEmpty));
  const search = ({ target }) => {
    const found = rows.filter((row) => folded(textOf(row)).includes(folded(target.value)));
    fill(results, table(columns, found, "Nothing matches."));
  };
  return [h("input", { type: "search", placeholder: "Search", "aria-label": "Search", oninput: search }), results];
}
