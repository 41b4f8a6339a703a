// The console's own words. English is in the source, and Japanese in ja.po, a gettext catalogue.

const CHOICE = "kijun-language";
const LANGUAGES = ["en", "ja"];

const wishes = [localStorage.getItem(CHOICE), ...navigator.languages].map((each) => each?.slice(0, 2));
export const language = wishes.find((each) => LANGUAGES.includes(each)) ?? "en";

export function switchTo(other) {
  localStorage.setItem(CHOICE, other);
  location.reload();
}

/** A catalogue's strings are escaped as JSON's are, and may run over several lines. */
function entriesOf(catalogue) {
  const entries = catalogue.replace(/"\r?\n"/g, "").matchAll(/^msgid (".+")\s+msgstr (".+")/gm);
  return new Map(Array.from(entries, ([, message, translation]) => [JSON.parse(message), JSON.parse(translation)]));
}

async function catalogueOf(name) {
  const response = name === "en" ? null : await fetch(`console/${name}.po`).catch(() => null);
  return entriesOf(response?.ok ? await response.text() : "");
}

const translations = await catalogueOf(language);

export const translated = (message) => translations.get(message) ?? message;

/** A message as a list of pieces, so that a value may be an element such as a link. */
export function phrase(message, values = {}) {
  const pieces = translated(message).split(/\{(\w+)\}/);
  return pieces.map((piece, at) => (at % 2 ? values[piece] : piece));
}

export const t = (message, values) => phrase(message, values).join("");
