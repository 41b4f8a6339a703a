// The main indices as cards, one index's levels as a chart, and one of its days explained.

import { at } from "../base/api.js";
import { h } from "../base/dom.js";
import { daysBefore, direction, level, moment, signedLevel, signedPercent, whole } from "../base/format.js";
import { phrase, t } from "../base/language.js";
import { term } from "../base/terms.js";
import { changed, go, link } from "../base/route.js";
import { bridgeOf } from "../parts/bridge.js";
import { chart, sparkline } from "../parts/chart.js";
import { withSmall } from "../parts/columns.js";
import { followLiveLevels } from "../parts/live.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

const MOST_CARDS = 5;
const SPANS = {
  "1M": [31, t("1M")],
  "3M": [92, t("3M")],
  "1Y": [366, t("1Y")],
  "5Y": [1827, t("5Y")],
  All: [null, t("All")],
};

const since = (last, span) => SPANS[span][0] && daysBefore(last, SPANS[span][0]);

/** The heads of the family, and the chosen index wherever it is in it. */
function carded(summaries, chosen) {
  const heads = summaries.filter((each) => !each.parent).slice(0, MOST_CARDS);
  return heads.includes(chosen) ? heads : [...heads.slice(0, MOST_CARDS - 1), chosen];
}

function card(summary, rows, chosen, slot) {
  const [last, before] = [rows.at(-1), rows.at(-2)];
  const change = before && last.level - before.level;
  const state = summary.status === "running" && last ? t("Close of {day}", { day: last.date }) : term(summary.status);
  return h(
    "a",
    {
      class: "card",
      href: changed({ index: summary.index }),
      "aria-current": summary === chosen,
      "data-place": summary.index,
    },
    h("span", { class: "title", title: summary.name }, ui.name(summary.name)),
    h("span", { class: "level" }, last ? level(last.level) : "–"),
    h(
      "span",
      { class: direction(change) },
      before && `${signedLevel(change)} (${signedPercent(change / before.level)})`,
    ),
    sparkline(rows),
    slot ?? h("span", { class: "live" }, state),
  );
}

async function cards({ reader, route, status }, summaries, chosen) {
  const recent = ({ index, variants }) =>
    reader.all("levels", { index, variant: variants[0], since: since(status.last_published, "3M") });
  const rows = await Promise.all(summaries.map(recent));
  const live = summaries.filter((each) => each.live_seconds && each.status === "running" && !route.as_of);
  const slots = new Map(live.map((each) => [each.index, h("span", { class: "live" })]));
  if (slots.size) followLiveLevels(slots, reader.signal);
  return h(
    "div",
    { class: "cards" },
    summaries.map((each, place) => card(each, rows[place], chosen, slots.get(each.index))),
  );
}

const correction = ({ corrected_on, corrections }) =>
  corrected_on &&
  h(
    "div",
    { class: "doubts" },
    ui.subheading(t("A correction on {day} found this day wrong. What was published stands.", { day: corrected_on })),
    table(["variant", "published", "replayed", "difference_bp"], corrections, { fixed: true }),
  );

async function day(reader, index, route) {
  const found = await reader.one(at`indices/${index}/explanation`, { date: route.date });
  const bridge =
    found.bridges.find((each) => each.variant === route.bridge) ??
    found.bridges.find((each) => each.base_market_cap !== each.previous_base) ??
    found.bridges[0];
  const variants = found.bridges.map((each) => each.variant);
  const published = {
    event: ui.eventLink(found.position),
    person: ui.name(found.actor),
    time: moment(found.recorded_at),
  };
  const bridged = ui.panel(
    ui.heading(t("Base bridge"), ui.choices("bridge", ui.named(variants), bridge.variant), ui.dayPicker(found.date)),
    correction(found),
    bridgeOf(bridge, found.lines),
    ui.note(
      t("Level {level} on a market cap of ¥{amount}.", {
        level: level(bridge.level),
        amount: whole(bridge.market_cap),
      }),
      " ",
      phrase("Published as {event} by {person}, {time}.", published),
      " ",
      h("a", { href: link("constituents", { index, date: found.date }) }, t("Holdings of this day")),
    ),
    ui.remarks([found.reason, ...found.waived.map((guard) => t("Waived: {guard}", { guard })), ...found.warnings]),
  );
  const movers = table([withSmall("code", "name"), "price", "points"], found.movers, { empty: t("No price moved.") });
  return h("div", { class: "pair" }, bridged, ui.panel(ui.heading(t("Movers")), movers));
}

function history(levels, chosenDay) {
  if (!levels.length) return ui.note(t("No level is published in this span."));
  const isCorrected = levels.some((row) => row.corrected_on);
  const columns = ["date", "level", "market_cap", "base_market_cap", "members", isCorrected && "corrected_on"];
  return [
    chart(levels, chosenDay, (date) => go({ date })),
    isCorrected && ui.note(h("span", { class: "key" }, "◆ "), t("A later correction found this day's level wrong.")),
    ui.disclosure(t("Levels as a table"), () =>
      table(columns, levels.toReversed(), { name: `levels_${levels[0].index}` }),
    ),
  ];
}

export async function indices(context) {
  const { reader, route, status } = context;
  if (!status.last_published) return ui.panel(ui.note(t("No day is published yet.")), ui.remarks([status.needs]));
  const summaries = await reader.all("indices");
  const chosen = summaries.find((each) => each.index === route.index) ?? summaries[0];
  const variant = chosen.variants.find((each) => each === route.variant) ?? chosen.variants[0];
  const span = Object.hasOwn(SPANS, route.span) ? route.span : "1Y";
  const [top, levels, explained] = await Promise.all([
    cards(context, carded(summaries, chosen), chosen),
    reader.all("levels", { index: chosen.index, variant, since: since(status.last_published, span) }),
    ui.unlessAbsent(day(reader, chosen.index, route)),
  ]);
  const controls = [
    summaries.length > carded(summaries, summaries[0]).length &&
      ui.picker("index", t("Index"), ui.indexChoices(summaries), chosen.index),
    ui.choices("variant", ui.named(chosen.variants), variant),
    ui.choices(
      "span",
      Object.entries(SPANS).map(([key, [, words]]) => [key, words]),
      span,
    ),
  ];
  return [
    top,
    ui.panel(ui.heading(ui.name(chosen.name), controls), history(levels, route.date ?? status.last_published)),
    explained,
  ];
}
