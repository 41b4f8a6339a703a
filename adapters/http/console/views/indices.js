import { bridgeOf } from "../bridge.js";
import { chart, sparkline } from "../chart.js";
import { h } from "../dom.js";
import { direction, exact, level, moment, signedLevel, signedPercent, whole } from "../format.js";
import { followLiveLevels } from "../live.js";
import * as ui from "../parts.js";
import { changed, go, link } from "../route.js";

const SPAN_DAYS = { "1M": 31, "3M": 92, "1Y": 366, "5Y": 1827, All: null };

function since(last, span) {
  return SPAN_DAYS[span] && new Date(Date.parse(last) - SPAN_DAYS[span] * 86_400_000).toISOString().slice(0, 10);
}

function card(summary, rows, chosen, slot) {
  const [last, before] = [rows.at(-1), rows.at(-2)];
  const change = before && last.level - before.level;
  return h(
    "a",
    { class: "card", href: changed({ index: summary.index }), "aria-current": summary === chosen },
    h("span", { class: "title", title: summary.name }, ui.name(summary.name)),
    h("span", { class: "level" }, last ? level(last.level) : "–"),
    h("span", { class: direction(change) }, before && `${signedLevel(change)} (${signedPercent(change / before.level)})`),
    sparkline(rows),
    slot ?? h("span", { class: "live" }, summary.status === "running" ? `Close of ${last?.date}` : summary.status),
  );
}

async function day(reader, index, route) {
  const found = await reader.one(`indices/${encodeURIComponent(index)}/explanation`, { date: route.date });
  const bridge =
    found.bridges.find((each) => each.variant === route.bridge) ??
    found.bridges.find((each) => each.base_market_cap !== each.previous_base) ??
    found.bridges[0];
  const variants = found.bridges.map((each) => each.variant);
  const movers = [
    ui.text("Code", (row) => ui.codeLink(row.code)),
    ui.figure("Price ¥", (row) => exact(row.price)),
    ui.figure("Points", (row) => h("span", { class: direction(row.points) }, signedLevel(row.points))),
  ];
  const bridged = ui.panel(
    ui.heading("Base bridge", "基準時価総額の修正", ui.choices("bridge", variants, bridge.variant), ui.dayPicker(found.date)),
    bridgeOf(bridge, found.lines),
    ui.note(
      `Level ${level(bridge.level)} (${bridge.variant}) on a market cap of ¥${whole(bridge.market_cap)}. Published as `,
      ui.eventLink(found.position),
      [" by ", ui.name(found.actor), `, ${moment(found.recorded_at)}. `],
      h("a", { href: link("constituents", { index, date: found.date }) }, "Constituents"),
    ),
    [found.reason, ...found.waived.map((each) => `Waived: ${each}`), ...found.warnings].map(
      (remark) => remark && h("p", { class: "remark" }, remark),
    ),
  );
  const moved = ui.panel(ui.heading(`Movers (${variants[0]})`, "寄与度"), ui.table(movers, found.movers, "No price moved."));
  return h("div", { class: "pair" }, bridged, moved);
}

export async function indices(reader, route, status) {
  if (!status.last_published) return ui.panel(ui.note("No day is published yet. ", status.needs));
  const summaries = await reader.all("indices");
  const chosen = summaries.find((each) => each.index === route.index) ?? summaries[0];
  const variant = chosen.variants.find((each) => each === route.variant) ?? chosen.variants[0];
  const span = Object.hasOwn(SPAN_DAYS, route.span) ? route.span : "1Y";
  const [recent, levels, explained] = await Promise.all([
    reader.all("levels", { since: since(status.last_published, "3M") }),
    reader.all("levels", { index: chosen.index, variant, since: since(status.last_published, span) }),
    ui.unlessAbsent(day(reader, chosen.index, route)),
  ]);
  const live = summaries.filter((each) => each.live_seconds && each.status === "running" && !route.as_of);
  const slots = new Map(live.map((each) => [each.index, h("span", { class: "live" })]));
  if (slots.size) followLiveLevels(slots, reader.signal);
  const rowsOf = ({ index, variants }) => recent.filter((row) => row.index === index && row.variant === variants[0]);
  return [
    h("div", { class: "cards" }, summaries.map((each) => card(each, rowsOf(each), chosen, slots.get(each.index)))),
    ui.panel(
      ui.heading(
        ui.name(chosen.name),
        "指数値",
        ui.choices("variant", chosen.variants, variant),
        ui.choices("span", Object.keys(SPAN_DAYS), span),
      ),
      levels.length
        ? chart(levels, route.date ?? status.last_published, (date) => go({ date }))
        : ui.note("No level is published in this span."),
    ),
    explained,
  ];
}
