// The base bridge as a waterfall. A line moves the base by: base × its amount ÷ the previous market cap.

import { fill, h, svg } from "../base/dom.js";
import { direction, signedWhole, whole } from "../base/format.js";
import { t } from "../base/language.js";
import { term } from "../base/terms.js";
import { column, withSmall } from "./columns.js";
import { note } from "./parts.js";
import { table } from "./table.js";

const LINES_AT_FIRST = 8;

const sum = (items, of) => items.reduce((total, each) => total + Number(each[of]), 0);

/** The lines that move this variant, the largest first, each with its move. */
function movesOf(bridge, lines) {
  const perYen = (bridge.corrected_base ?? bridge.previous_base) / bridge.previous_market_cap || 0;
  const gross = sum(
    lines.filter((line) => line.kind === "dividend"),
    "amount",
  );
  const counted = { capital: 1, dividend: gross && bridge.dividends / gross }; // none for price, less tax for net
  return lines
    .filter((line) => line.kind === "capital" || (line.kind === "dividend" && bridge.variant !== "price"))
    .map((line) => ({ ...line, move: line.amount * counted[line.kind] * perYen }))
    .sort((a, b) => Math.abs(b.move) - Math.abs(a.move));
}

function stepsOf(bridge, lines, shown, showAll) {
  const moves = movesOf(bridge, lines);
  const corrections = lines.filter((line) => line.kind === "correction");
  const rest = moves.slice(shown);
  const steps = [
    ...corrections.map((line) => ({ ...line, move: 0 })),
    bridge.corrected_base && { label: t("base from the replay"), move: bridge.corrected_base - bridge.previous_base },
    ...moves.slice(0, shown),
    rest.length && {
      label: h("button", { onclick: showAll }, t("{count} more", { count: whole(rest.length) })),
      amount: sum(rest, "amount"),
      move: sum(rest, "move"),
    },
  ].filter(Boolean);
  const judged = lines.findLast((line) => line.kind === "base" && line.cause === bridge.variant);
  if (judged) {
    const move = bridge.base_market_cap - bridge.previous_base - sum(steps, "move");
    steps.push({ ...judged, label: t("base set by judgement"), amount: null, move });
  }
  let reached = 0;
  return steps.map((step) => ({ ...step, from: reached, to: (reached += step.move) }));
}

function bar({ from, to, base }, x) {
  const [left, right] = [x(Math.min(from, to)), x(Math.max(from, to))];
  return svg(
    "svg",
    { class: "step", "aria-hidden": "true" },
    base
      ? svg("rect", { class: "post", x: `${left}%`, width: 4, height: "100%", transform: "translate(-2)" })
      : [
          svg("line", { x1: `${x(from)}%`, x2: `${x(from)}%`, y2: "50%" }),
          svg("line", { x1: `${x(to)}%`, x2: `${x(to)}%`, y1: "50%", y2: "100%" }),
          svg("rect", {
            class: direction(to - from),
            x: `${left}%`,
            width: `${right - left}%`,
            y: "24%",
            height: "52%",
            rx: 2,
          }),
        ],
  );
}

function waterfall(bridge, steps) {
  const reached = [0, ...steps.map((step) => step.to)];
  const [low, high] = [Math.min(...reached), Math.max(...reached)];
  const x = (value) => (high > low ? 2 + (96 * (value - low)) / (high - low) : 50);
  const post = (label, base, at) => ({ label: h("strong", {}, label), base, from: at, to: at });
  const rows = [
    post(t("Previous base"), bridge.previous_base, 0),
    ...steps,
    post(t("New base"), bridge.base_market_cap, reached.at(-1)),
  ];
  const columns = [
    column("cause", {
      style: "prose",
      cell: (row) => [row.label ?? term(row.cause), row.reason && h("small", {}, row.reason)],
    }),
    withSmall("code", "name"),
    column("amount", { cell: (row) => signedWhole(row.amount) }),
    { title: "", style: "drawing", cell: (row) => bar(row, x) },
    column("base_market_cap", {
      cell: (row) => (row.base ? h("strong", {}, whole(row.base)) : signedWhole(row.move || null)),
    }),
    "event",
  ];
  return table(columns, rows, { limit: Infinity, fixed: true });
}

export function bridgeOf(bridge, lines) {
  if (!bridge.previous_base)
    return note(t("The index starts on a base of ¥{amount}.", { amount: whole(bridge.base_market_cap) }));
  const drawing = h("div", { class: "bridge" });
  const draw = (shown) => {
    const steps = stepsOf(bridge, lines, shown, () => draw(Infinity));
    return fill(drawing, waterfall(bridge, steps), !steps.length && note(t("Nothing adjusted this variant's base.")));
  };
  return draw(LINES_AT_FIRST);
}
