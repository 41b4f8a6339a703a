// One event, as it was recorded.

import { h } from "../base/dom.js";
import { moment } from "../base/format.js";
import { t } from "../base/language.js";
import { label, title } from "../base/terms.js";
import * as ui from "../parts/parts.js";
import { revisions } from "./schedule.js";

export async function event({ reader, route: { position, as_of }, me }) {
  const [found] = (await reader.one("events", { after: position - 1, limit: 1 })).items;
  if (!found) return ui.panel(ui.note(t("There is no event {position} yet.", { position })));
  if (!found.line) return ui.panel(ui.note(t("Event {position} is withheld until it is announced.", { position })));
  const {
    topic,
    previous,
    event: { stamp, data },
  } = JSON.parse(found.line);
  const stamped = ui.facts([
    [
      label("actor"),
      [ui.name(stamp.actor), h("small", {}, stamp.authenticated ? t("authenticated by token") : t("as asserted"))],
    ],
    [label("approved_by"), ui.name(stamp.approved_by)],
    [label("recorded_at"), moment(stamp.recorded_at)],
    [label("reason"), stamp.reason],
    [label("notice"), stamp.notice],
    [label("id"), stamp.id],
    [label("code"), ui.codeLink(data.action?.code ?? data.code)],
    [label("target"), ui.eventLink(data.target)],
  ]);
  const mayRevise = topic === "action_recorded" && me.roles.includes("operator") && !as_of;
  return [
    ui.panel(
      ui.heading(
        `@${found.position} ${title(data.action?.type ?? topic)}`,
        mayRevise && revisions(found.position, ["amend", "defer", "withdraw", "reverse"]),
      ),
      stamped,
    ),
    ui.panel(
      ui.heading(t("As recorded")),
      h("pre", { lang: "ja", tabindex: 0 }, JSON.stringify(data, null, 2)),
      ui.facts([
        [t("Hash"), h("code", {}, found.hash)],
        [t("Previous hash"), h("code", {}, previous)],
      ]),
    ),
  ];
}
