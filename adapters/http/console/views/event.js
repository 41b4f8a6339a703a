import { h } from "../dom.js";
import { moment, words } from "../format.js";
import * as ui from "../parts.js";

export async function event(reader, { position }) {
  const [found] = (await reader.one("events", { after: position - 1, limit: 1 })).items;
  if (!found) return ui.panel(ui.note(`There is no event ${position} yet.`));
  if (!found.line) return ui.panel(ui.note(`Event ${position} is withheld until it is announced.`));
  const { topic, previous, event: { stamp, data } } = JSON.parse(found.line);
  const stamped = ui.facts({
    actor: [ui.name(stamp.actor), h("small", {}, stamp.authenticated ? "authenticated by token" : "as asserted")],
    approved_by: stamp.approved_by,
    recorded: moment(stamp.recorded_at),
    reason: stamp.reason,
    notice: stamp.notice,
    id: stamp.id,
    security: ui.codeLink(data.action?.code ?? data.code),
    revises: data.target && ui.eventLink(data.target),
    hash: h("code", {}, found.hash),
    previous: h("code", {}, previous),
  });
  return [
    ui.panel(ui.heading(`@${found.position} ${words(data.action?.type ?? topic)}`, "イベント"), stamped),
    ui.panel(ui.heading("As recorded", "記録内容"), h("pre", { lang: "ja" }, JSON.stringify(data, null, 2))),
  ];
}
