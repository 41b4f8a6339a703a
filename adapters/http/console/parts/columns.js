// How a field is shown, by its name. A name means the same in every answer of the service.

import { h } from "../base/dom.js";
import * as format from "../base/format.js";
import { t } from "../base/language.js";
import { label, term } from "../base/terms.js";
import { codeLink, correctedMark, disclosure, eventLink, indexLink, name } from "./parts.js";

const LONGEST_LIST = 10;

const figure = (show) => ({ style: "figure", show });
const signed = (show) => (value) => h("span", { class: format.direction(value) }, show(value));

const KINDS = [
  ["year line", figure(String)],
  ["code", { show: codeLink }],
  ["index parent", { show: indexLink }],
  ["position event action proposal", figure(eventLink)],
  ["name", { style: "prose", show: name }],
  ["actor approved_by proposed_by decided_by", { show: name }],
  ["reason notice summary rule text note watch near figures", { style: "prose wide", show: name }],
  ["recorded_at proposed_at decided_at", { show: format.moment }],
  ["corrected_on", { show: correctedMark }],
  [
    "type kind cause variant status decision criterion change step size sector before after category field review",
    { show: term },
  ],
  ["segment segments exchange month", { show: (value) => [value].flat().map(term).join(", ") }],
  ["level start_level end_level published_level published replayed ours theirs", figure(format.level)],
  ["points difference difference_bp effect_bp", figure(signed(format.signedLevel))],
  ["weight_bp", figure(format.level)],
  ["return corrected_return day_return", figure(signed(format.signedPercent))],
  ["weight weight_before weight_after", figure(format.weight)],
  ["weight_change", figure(signed(format.signedWeight))],
  ["short_to_listed long_to_listed share_above turnover", figure(format.percent)],
  ["ffw ffw_before ffw_after cap_factor transition_factor turnover_ratio", figure(format.factor)],
  ["price average reference_price", figure(format.exact)],
  ["index_shares_change amount", figure(signed(format.signedWhole))],
  [
    "market_cap base_market_cap published_base replayed_base float_value trading_value ranked_value",
    figure(format.whole),
  ],
  ["index_shares index_shares_before index_shares_after", figure(format.whole)],
];
const BY_NAME = new Map(KINDS.flatMap(([names, kind]) => names.split(" ").map((each) => [each, kind])));

/** Any value, with nothing rounded or left out. */
export function plain(value) {
  if (value == null) return "";
  if (typeof value === "boolean") return value ? t("Yes") : t("No");
  if (typeof value === "number") return format.everyDigit(value);
  if (typeof value === "string") return name(value);
  const items = Array.isArray(value) ? value.map(inWords) : Object.entries(value).map(pairInWords);
  if (items.length <= LONGEST_LIST) return name(items.join(", "));
  return disclosure(t("{count} items", { count: format.whole(items.length) }), () => name(items.join(", ")));
}

const pairInWords = ([key, value]) => `${key}: ${inWords(value)}`;
const inWords = (value) => (value && typeof value === "object" ? JSON.stringify(value) : String(value));

export const shown = (key, value) => (value == null ? "" : (BY_NAME.get(key)?.show ?? plain)(value));

/** A column for a field. `cell` draws it from the whole row, and the field is what it is sorted by. */
export const column = (key, own = {}) => ({
  key,
  title: label(key),
  style: BY_NAME.get(key)?.style,
  cell: (row) => shown(key, row[key]),
  ...own,
});

/** An adjustment's `shares` is a change, where any other is a count. */
export const CHANGE_OF_SHARES = column("shares", {
  style: "figure",
  title: t("Index shares"),
  cell: (row) => shown("index_shares_change", row.shares),
});

/** A value with a second one in small letters under it. */
export const withSmall = (key, under, own = {}) =>
  column(key, {
    cell: (row) => [shown(key, row[key]), row[under] != null && h("small", {}, shown(under, row[under]))],
    ...own,
  });

/** The fields `key`_before and `key`_after as one column, with an arrow where they differ. */
export function beforeAndAfter(key, heading = label(key)) {
  const cell = ({ [`${key}_before`]: before, [`${key}_after`]: after }) => {
    const [from, to] = [before, after].map((value) => (value == null ? "–" : shown(`${key}_after`, value)));
    return from === to ? to : [h("span", { class: "faint" }, from, " → "), h("strong", {}, to)];
  };
  return column(`${key}_after`, { title: heading, style: "figure", cell });
}

/** The fields that any of the rows has a value for. */
export const filledKeys = (rows) =>
  [...new Set(rows.flatMap(Object.keys))].filter((key) => rows.some((row) => row[key] != null && row[key] !== ""));
