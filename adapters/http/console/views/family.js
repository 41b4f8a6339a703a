// Every index on one day, each under the one that it takes its members from.

import { h } from "../base/dom.js";
import { t } from "../base/language.js";
import { term } from "../base/terms.js";
import { link } from "../base/route.js";
import { column } from "../parts/columns.js";
import { changeColumns, dayOfLevels } from "../parts/levels.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

const DEEPEST = 3;

/** Parents before their children, each with how far down it is. */
function inOrder(summaries, parent = null, depth = 0) {
  const children = summaries.filter((each) => (each.parent ?? null) === parent);
  return children.flatMap((each) => [[each, depth], ...inOrder(summaries, each.index, depth + 1)]);
}

export async function family({ reader, route, status }) {
  if (!status.last_published) return ui.panel(ui.note(t("No day is published yet.")));
  const date = route.date || status.last_published;
  const summaries = await reader.all("indices");
  const variants = [...new Set(summaries.flatMap((each) => each.variants))];
  const variant = variants.includes(route.variant) ? route.variant : variants[0];
  const levels = new Map((await dayOfLevels(reader, date, variant)).map((row) => [row.index, row]));
  const tree = inOrder(summaries);
  const depths = new Map(tree.map(([each, depth]) => [each.index, Math.min(depth, DEEPEST)]));
  const rows = tree.map(([{ index, name, parent, status }]) => ({ index, name, parent, status, ...levels.get(index) }));
  const branch = ({ index, name, status, corrected_on }) =>
    h(
      "span",
      { class: `branch depth-${depths.get(index)}` },
      h("a", { href: link("indices", { index, variant, date }) }, ui.name(name)),
      status !== "running" && ui.badge(term(status)),
      ui.correctedMark(corrected_on),
    );
  const columns = [
    column("name", { title: t("Index"), cell: branch }),
    "level",
    ...changeColumns(rows),
    "members",
    "market_cap",
    column("index", { title: t("Id"), cell: (row) => row.index }),
  ];
  return ui.panel(
    ui.heading(t("Family"), ui.choices("variant", ui.named(variants), variant), ui.dayPicker(date)),
    table(columns, levels.size ? rows : [], {
      empty: t("No level is published for this day."),
      name: `family_${date}`,
      limit: Infinity,
    }),
  );
}
