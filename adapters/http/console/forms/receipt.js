// What a write would do, from its dry run, and the news of what it did.

import { h } from "../base/dom.js";
import { whole } from "../base/format.js";
import { phrase, t } from "../base/language.js";
import { link } from "../base/route.js";
import { beforeAndAfter, CHANGE_OF_SHARES, column, filledKeys } from "../parts/columns.js";
import { levelChanges } from "../parts/levels.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

const DOUBTS_AT_FIRST = 20;

export const doubtList = (doubts) =>
  table(
    [
      doubts.some((each) => each.sheet) && "sheet",
      doubts.some((each) => each.line > 1) && "line",
      column("text", { title: t("What looks wrong"), cell: (row) => ui.sentence(row.text) }),
    ],
    doubts,
    { limit: DOUBTS_AT_FIRST, fixed: true },
  );

function rowsRead({ taken, left }) {
  const reasons = Object.entries(left).map(([reason, rows]) => ({ reason, rows }));
  const tile = (label, count, tone) =>
    h("div", { class: `tile ${tone}` }, h("small", {}, label), h("strong", {}, whole(count)));
  const leftOut = reasons.reduce((sum, each) => sum + each.rows, 0);
  return [
    h(
      "div",
      { class: "tiles" },
      tile(t("Rows read"), taken, ""),
      tile(t("Rows left out"), leftOut, leftOut ? "caution" : ""),
    ),
    leftOut > 0 &&
      table([column("reason", { title: t("Left out because") }), column("rows", { title: t("Rows") })], reasons),
  ];
}

const EFFECTS = [
  "date",
  "index",
  "code",
  "name",
  "cause",
  beforeAndAfter("shares"),
  beforeAndAfter("ffw"),
  beforeAndAfter("weight"),
];
const SCHEDULE = ["date", "index", "code", "name", "cause", CHANGE_OF_SHARES, "price", "amount", "rule"];

/**
 * One action has a row for each index that it moves. What all the rows share is said once, above them,
 * unless it is among what was `said` above an earlier table.
 */
function condensed(given, rows, name, said) {
  const columns = given.map((each) => (typeof each === "string" ? column(each) : each));
  const wording = ({ key, cell }, row) => `${key} ${h("td", {}, cell(row)).textContent}`;
  const isShared = (each) =>
    rows.length > 1 && each.key !== "index" && rows.every((row) => wording(each, row) === wording(each, rows[0]));
  const [shared, rest] = [columns.filter(isShared), columns.filter((each) => !isShared(each))];
  const fresh = shared.filter((each) => !said.has(wording(each, rows[0])));
  for (const each of fresh) said.add(wording(each, rows[0]));
  return [
    ui.facts(fresh.map(({ title, cell }) => [title, cell(rows[0])])),
    table(rest, rows, { name: rows.length > 10 && name, limit: 20, stacked: rest.length > 4 }),
  ];
}

/** `before` has the last published levels, beside which new ones are shown. */
export function receiptView(receipt, before = []) {
  const { doubts, effects, schedule, levels, published, differences, decisions } = receipt;
  const others = receipt.warnings.filter((warning) => !doubts.some((doubt) => warning.endsWith(doubt.text)));
  const part = (heading, rows, draw) => rows.length > 0 && [ui.subheading(heading), draw(rows)];
  const said = new Set();
  const sheet = (columns, name) => (rows) => condensed(columns, rows, name, said);
  return [
    receipt.taken != null && rowsRead(receipt),
    doubts.length > 0 &&
      h(
        "div",
        { class: "doubts" },
        ui.subheading(t("Doubts: {count}", { count: whole(doubts.length) })),
        doubtList(doubts),
      ),
    ui.remarks(others),
    part(t("Levels of {day}", { day: published.at(-1) }), levels, (rows) => levelChanges(rows, before)),
    published.length > 1 &&
      ui.note(t("This publishes {count} days, from {day}.", { count: published.length, day: published[0] })),
    part(t("Effect"), effects, sheet(EFFECTS, "effects")),
    part(t("Adjustments, estimated at the latest prices"), schedule, sheet(SCHEDULE, "adjustments")),
    part(t("Differences from the ledger"), differences, (rows) =>
      table(filledKeys(rows), rows, { name: "differences", limit: 20 }),
    ),
    part(t("Margin decisions"), decisions, (lines) =>
      h(
        "ul",
        {},
        lines.map((line) => h("li", {}, line)),
      ),
    ),
    !receipt.events && ui.note(t("This would change nothing: the ledger has it already.")),
  ];
}

function outcome({ proposal, published, position, events }) {
  if (proposal) {
    const number = h("a", { href: link("approvals", { proposal }) }, `@${proposal}`);
    return phrase("Proposal {number} now waits for a second person.", { number });
  }
  if (published.length) {
    const files = h("a", { href: link("downloads", { date: published.at(-1) }) }, t("Its files"));
    return [t("{day} is published.", { day: published.at(-1) }), " ", files];
  }
  return events ? phrase("Recorded as {event}.", { event: ui.eventLink(position) }) : t("Nothing was changed.");
}

export const news = (receipt) => h("p", { class: "news", role: "status" }, outcome(receipt));
