// The log in brief, the newest first, and the uses of discretion in it.

import { form, h } from "../base/dom.js";
import { t } from "../base/language.js";
import { label, title } from "../base/terms.js";
import { changed, go } from "../base/route.js";
import { journalTypes } from "../forms/models.js";
import { column, shown, withSmall } from "../parts/columns.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

const PAGE_EVENTS = 1000;

const actor = column("actor", {
  cell: (row) => [
    shown("actor", row.actor),
    row.approved_by && h("small", {}, t("approved by {person}", { person: row.approved_by })),
  ],
});
const summary = column("summary", {
  cell: (row) => [
    h("span", { class: "clamped" }, ui.name(row.summary)),
    row.reason && h("small", {}, ui.name(row.reason)),
  ],
});
const company = withSmall("code", "name");

export const EVENT_COLUMNS = [column("position", { style: "" }), "recorded_at", actor, "type", company, summary];

/** Filters that are applied together, and kept in the address. */
function filters(route, controls) {
  const input = ([name, attributes]) => {
    const control = attributes.pairs
      ? h("select", { name }, ui.options([["", t("All")], ...attributes.pairs], route[name]))
      : h("input", { name, value: route[name], autocomplete: "off", ...attributes });
    return h("label", {}, h("small", {}, label(name)), control);
  };
  const apply = ({ target }) => {
    const typed = [...new FormData(target)].map(([name, value]) => [
      name,
      name === "code" ? value.normalize("NFKC").toUpperCase().trim() : value.trim(),
    ]);
    go({ ...Object.fromEntries(typed), before: null });
  };
  return form(
    apply,
    { class: "filters" },
    Object.entries(controls).map(input),
    h("button", { "data-place": "filter" }, t("Filter")),
  );
}

export async function journal({ reader, route }) {
  const { type, actor, code, since, until, before } = route;
  const upTo = before ? reader.at(before - 1) : reader;
  const page = (rows) => [
    table(EVENT_COLUMNS, rows.toReversed(), { empty: t("Nothing matches."), name: "journal", stacked: true }),
    rows.length === PAGE_EVENTS &&
      ui.note(
        t("These are the last 1,000 events that match."),
        " ",
        h("a", { href: changed({ before: rows[0].position }) }, t("Earlier ones")),
      ),
  ];
  const pairs = ui.named(await journalTypes()).sort(([, a], [, b]) => a.localeCompare(b));
  return ui.panel(
    ui.heading(t("Journal"), before && h("a", { href: changed({ before: null }) }, t("Back to the newest"))),
    filters(route, { type: { pairs }, actor: {}, code: { size: 8 }, since: { type: "date" }, until: { type: "date" } }),
    await ui.unlessAbsent(upTo.all("log/latest", { type, actor, code, since, until, count: PAGE_EVENTS }).then(page)),
  );
}

export async function judgements({ reader, route }) {
  const { index, since, until } = route;
  const kind = column("kind", {
    cell: (row) => [
      shown("kind", row.kind),
      row.withdrawn && ui.badge(t("withdrawn")),
      h("small", { class: "clamped" }, `${title(row.type)} · ${row.summary}`),
    ],
    style: "prose wide",
  });
  const columns = [
    column("position", { style: "" }),
    "date",
    kind,
    company,
    "index",
    "effect_bp",
    "weight_bp",
    "reason",
    actor,
  ];
  const sheet = (rows) =>
    table(columns, rows.toReversed(), { empty: t("No discretion was used."), name: "judgements", stacked: true });
  return ui.panel(
    ui.heading(t("Judgements")),
    filters(route, {
      index: { pairs: ui.indexChoices(await reader.all("indices")) },
      since: { type: "date" },
      until: { type: "date" },
    }),
    await ui.unlessAbsent(reader.all("judgements", { index, since, until }).then(sheet)),
  );
}
