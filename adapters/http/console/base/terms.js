// Words for the service's own names and descriptions, from its glossary. It lacks those of the routes that take
// files, which are in the console's catalogue. Any other name that it lacks is spelled out in English.

import { askFor, fetched } from "./api.js";
import { language, translated } from "./language.js";

async function loaded() {
  if (language === "en") return {};
  try {
    const glossary = await (await fetched(`v1/glossary?lang=${language}`)).json();
    askFor(language);
    return glossary;
  } catch {
    return {}; // as before signing in, where reads need a token
  }
}

const glossary = await loaded();
const [columns, words, texts] = ["columns", "words", "texts"].map(
  (part) => new Map(Object.entries(glossary[part] ?? {})),
);

const spelled = (name) =>
  name.replaceAll("_", " ").replace(/\b(ffw|topix|etf|reit|fse|jasdaq)\b/g, (each) => each.toUpperCase());

export const capital = (text) => text.replace(/^[a-z]/, (first) => first.toUpperCase());

/** A field or a column. */
export const label = (name) => columns.get(name) ?? translated(capital(spelled(name)));

/** A value that is one of the service's identifiers: a type, a cause, a variant, a status. */
export function term(name) {
  const several = String(name ?? "").split(" "); // one cell can hold more than one
  if (words.has(name)) return words.get(name);
  return several.every((each) => words.has(each))
    ? several.map((each) => words.get(each)).join("・")
    : spelled(several.join(" "));
}

export const title = (name) => capital(term(name));

/** A description in the OpenAPI document. */
export const said = (text) => texts.get(text) ?? translated(text);
