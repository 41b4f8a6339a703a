// Level charts. Lines are drawn in a stretched box of 100 by 100, and labels are placed by percent.

import { fill, h, svg } from "../base/dom.js";
import { exact, level } from "../base/format.js";
import { t } from "../base/language.js";

const DATE_LABELS = 6;

function scales(rows) {
  const values = rows.map((row) => Number(row.level));
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = (most - least) * 0.08 || 1;
  const [low, high] = [least - margin, most + margin];
  return {
    low,
    high,
    x: (at) => (rows.length > 1 ? (100 * at) / (rows.length - 1) : 50),
    y: (value) => (100 * (high - value)) / (high - low),
  };
}

function curve(rows, { x, y }) {
  const points = rows.map((row, at) => `${x(at).toFixed(2)},${y(row.level).toFixed(2)}`).join(" ");
  return svg(
    "svg",
    { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
    svg("polygon", { class: "area", points: `${x(0)},100 ${points} ${x(rows.length - 1)},100` }),
    svg("polyline", { class: "curve", points }),
  );
}

function roundValues({ low, high }) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = [1, 2, 5, 10].map((each) => each * power).find((each) => (high - low) / each <= 6);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

export const sparkline = (rows) =>
  svg("svg", { class: "sparkline", "aria-hidden": "true" }, rows.length > 1 && curve(rows, scales(rows)));

export function chart(rows, chosenDay, onPick = () => {}) {
  const scale = scales(rows);
  const [x, y] = [scale.x, scale.y].map((to) => (value) => `${to(value)}%`);
  const mark = (at) => [
    svg("line", { x1: x(at), x2: x(at), y2: "100%" }),
    svg("circle", { cx: x(at), cy: y(rows[at].level), r: 4 }),
    svg(
      "text",
      { x: x(at), y: -8, "text-anchor": ["start", "middle", "end"][Math.round(scale.x(at) / 50)] },
      `${rows[at].date} · ${level(rows[at].level)}`,
    ),
  ];
  const chosen = rows.findIndex((row) => row.date === chosenDay);
  const atRest = () => chosen >= 0 && mark(chosen);
  const cursor = svg("g", { class: "cursor" }, atRest());
  const under = ({ clientX, currentTarget }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    return Math.round(Math.min(Math.max((clientX - left) / width, 0), 1) * (rows.length - 1));
  };
  const stride = Math.ceil(rows.length / DATE_LABELS);
  const plot = svg(
    "svg",
    { role: "img", "aria-label": t("Levels from {first} to {last}", { first: rows[0].date, last: rows.at(-1).date }) },
    roundValues(scale).map((value) => [
      svg("line", { class: "grid", x2: "100%", y1: y(value), y2: y(value) }),
      svg("text", { x: "100%", dx: 10, y: y(value), dy: 4 }, exact(value)),
    ]),
    rows.map((row, at) => at % stride === 0 && svg("text", { class: "day", x: x(at), y: "100%", dy: 18 }, row.date)),
    curve(rows, scale),
    rows.map(
      (row, at) => row.corrected_on && svg("text", { class: "corrected", x: x(at), y: y(row.level), dy: 4 }, "◆"),
    ),
    cursor,
    svg("rect", {
      class: "pointer",
      width: "100%",
      height: "100%",
      onpointermove: (event) => fill(cursor, mark(under(event))),
      onpointerleave: () => fill(cursor, atRest()),
      onclick: (event) => onPick(rows[under(event)].date),
    }),
  );
  return h("div", { class: "chart" }, plot);
}
