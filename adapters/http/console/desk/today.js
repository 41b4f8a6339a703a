// What the next day to be published still needs, on one screen.

import { h } from "../base/dom.js";
import { whole } from "../base/format.js";
import { t } from "../base/language.js";
import { link } from "../base/route.js";
import { doubtList } from "../forms/receipt.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";
import { scheduleColumns } from "../views/schedule.js";
import { proposalList } from "./approvals.js";

function step(label, state, tone, href) {
  return h(href ? "a" : "div", { class: `tile ${tone}`, href }, h("small", {}, label), h("strong", {}, state));
}

function steps(status, due, mayWrite) {
  const { price_rows: rows, doubts, open_proposals: waiting, needs } = status;
  const count = (number) => (number ? whole(number) : t("None"));
  const readiness = needs
    ? [t("Not ready"), "stop"]
    : doubts.length
      ? [t("In doubt"), "caution"]
      : [t("Ready"), "good"];
  return h(
    "div",
    { class: "tiles" },
    step(
      t("Prices"),
      rows ? t("{count} rows in", { count: whole(rows) }) : t("Not in yet"),
      rows ? "good" : "stop",
      mayWrite && link("files"),
    ),
    step(t("Doubts"), count(doubts.length), doubts.length ? "caution" : "good"),
    step(t("Proposals waiting"), count(waiting), waiting ? "caution" : "good", link("approvals")),
    step(t("Changes due"), count(new Set(due.map((line) => `${line.action} ${line.code}`)).size), "", link("schedule")),
    step(t("Close"), ...readiness, mayWrite && link("close")),
  );
}

export async function today({ reader, route, status, me }) {
  const day = status.next_day;
  const mayWrite = me.roles.includes("operator") && !route.as_of;
  if (!day) return ui.panel(ui.heading(t("Today")), ui.remarks([status.needs]));
  const [due, proposals] = await Promise.all([
    reader.all("schedule", { until: day }),
    status.open_proposals ? reader.all("proposals") : [],
  ]);
  const open = proposals.filter((each) => each.status === "open");
  return [
    ui.panel(
      ui.heading(t("Next to publish: {day}", { day })),
      steps(status, due, mayWrite),
      ui.remarks([status.needs, ...status.warnings]),
      status.doubts.length > 0 && h("div", { class: "doubts" }, doubtList(status.doubts)),
    ),
    open.length > 0 && ui.panel(ui.heading(t("Proposals waiting")), proposalList(open)),
    ui.panel(
      ui.heading(t("Changes due")),
      table(scheduleColumns(mayWrite), due, {
        empty: t("No change takes effect on this day."),
        name: `due_${day}`,
        limit: 20,
        stacked: true,
      }),
    ),
  ];
}
