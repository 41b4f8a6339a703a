// Files for the user to keep. A plain link could not send the token, so they are fetched first.

import { fill, h } from "../base/dom.js";
import { isNumber } from "../base/format.js";
import { problemNote } from "./parts.js";

const BYTE_ORDER_MARK = "\ufeff"; // without which Excel in Japan reads UTF-8 as Shift JIS
const KEEP_MILLISECONDS = 60_000;

function save(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MILLISECONDS);
}

/** An apostrophe keeps a spreadsheet from running someone's text as a formula. */
function cell(value) {
  const text = value == null ? "" : typeof value === "object" ? JSON.stringify(value) : String(value);
  const safe = /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(text) && !isNumber(text) ? `'${text}` : text;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** With the service's field names and every digit, whatever the language. */
export function saveCsv(name, rows) {
  const keys = [...new Set(rows.flatMap(Object.keys))];
  const lines = [keys, ...rows.map((row) => keys.map((key) => row[key]))].map(
    (values) => `${values.map(cell).join(",")}\r\n`,
  );
  save(`${name}.csv`, new Blob([BYTE_ORDER_MARK, ...lines], { type: "text/csv" }));
}

/** A button that saves what `ask` answers, under the name that the service gives it. */
export function downloadButton(label, ask) {
  const outcome = h("div");
  async function onclick() {
    try {
      const response = await ask();
      save(response.headers.get("Content-Disposition").match(/filename="(.+)"/)[1], await response.blob());
      fill(outcome);
    } catch (error) {
      fill(outcome, problemNote(error));
    }
  }
  return h("div", {}, h("button", { type: "button", onclick }, label), outcome);
}
