// Every table: sorted by any heading and, where it has a name, searched and saved as CSV.

import { fill, h } from "../base/dom.js";
import { folded, isNumber, whole } from "../base/format.js";
import { language, t } from "../base/language.js";
import { term } from "../base/terms.js";
import { column } from "./columns.js";
import { note } from "./parts.js";
import { saveCsv } from "./saving.js";

const ROWS_AT_FIRST = 100;

const collator = new Intl.Collator(language);

function sorted(rows, { key, sign }) {
  const known = rows.filter((row) => row[key] != null);
  const areNumbers = key !== "code" && known.every((row) => isNumber(row[key]));
  const compare = areNumbers ? (a, b) => a - b : collator.compare;
  return [...known.sort((a, b) => sign * compare(a[key], b[key])), ...rows.filter((row) => row[key] == null)];
}

/** Every word must be somewhere in the row, as the service names it or as it is shown. */
function matching(rows, columns, search) {
  const words = folded(search).split(/\s+/).filter(Boolean);
  const keys = ["name", "reason", ...columns.map((each) => each.key)];
  const textOf = (row) => folded(keys.map((key) => `${row[key] ?? ""} ${term(row[key])}`).join(" "));
  const hasAll = (text) => words.every((word) => text.includes(word));
  return words.length ? rows.filter((row) => hasAll(textOf(row))) : rows;
}

function completed(given, rows) {
  const made = typeof given === "string" ? column(given) : given;
  const isCount = made.style === undefined && rows.some((row) => typeof row[made.key] === "number");
  return isCount ? { ...made, style: "figure" } : made;
}

/**
 * A column is a field's name, or comes from columns.js. The options are:
 * `empty`, what to say without rows; `name`, that of the CSV file; `limit`, the rows drawn at first;
 * `stacked`, to give each row a block of its own on a phone; `fixed`, for rows whose order is their meaning.
 */
export function table(given, rows, { empty = t("None."), name, limit = ROWS_AT_FIRST, stacked, fixed } = {}) {
  if (!rows.length) return note(empty);
  const columns = given.filter(Boolean).map((each) => completed(each, rows));
  const [body, foot] = [h("tbody"), h("div", { class: "foot" })];
  let [order, search] = [null, ""];

  const chosen = () => matching(order ? sorted(rows, order) : rows, columns, search);
  const line = (row) =>
    h(
      "tr",
      {},
      columns.map(({ cell, style, title }) => h("td", { class: style, "data-title": title }, cell(row))),
    );

  function draw() {
    const found = chosen();
    fill(body, found.slice(0, limit).map(line));
    fill(
      foot,
      !found.length && note(t("Nothing matches.")),
      found.length > limit &&
        h(
          "button",
          { type: "button", onclick: showMore },
          t("Show more of {count} rows", { count: whole(found.length) }),
        ),
    );
  }

  function showMore() {
    limit *= 5;
    draw();
  }

  function sortBy({ key, style }, cell) {
    order = { key, sign: order?.key === key ? -order.sign : style === "figure" ? -1 : 1 };
    for (const each of cell.parentElement.children) each.ariaSort = null;
    cell.ariaSort = order.sign > 0 ? "ascending" : "descending";
    draw();
  }

  function head(each) {
    const cell = h("th", { class: each.style, scope: "col" });
    const sorts = each.key && !fixed && rows.length > 1;
    return fill(
      cell,
      sorts ? h("button", { type: "button", onclick: () => sortBy(each, cell) }, each.title) : each.title,
    );
  }

  function oninput({ target }) {
    search = target.value;
    draw();
  }

  draw();
  return h(
    "div",
    { class: "table" },
    name &&
      h(
        "div",
        { class: "tools" },
        h("input", { type: "search", placeholder: t("Search"), "aria-label": t("Search"), oninput }),
        h("button", { type: "button", onclick: () => saveCsv(name, chosen()) }, t("Download CSV")),
      ),
    h(
      "div",
      { class: stacked ? "sheet stacked" : "sheet" },
      h("table", {}, h("thead", {}, h("tr", {}, columns.map(head))), body),
    ),
    foot,
  );
}
