import { h } from "../dom.js";
import { moment, words } from "../format.js";
import * as ui from "../parts.js";

const COMMANDS_SHOWN = 10;

function command(json) {
  const { type, ...fields } = JSON.parse(json);
  const field = ([name, value]) =>
    h("span", {}, h("small", {}, words(name)), ui.name(typeof value === "string" ? value : JSON.stringify(value)));
  return h("div", { class: "command" }, h("strong", {}, words(type)), Object.entries(fields).map(field));
}

const PROPOSAL_COLUMNS = [
  ui.text("Proposal", (row) => ui.eventLink(row.proposal)),
  ui.prose("Proposed", (row) => [ui.name(row.proposed_by), h("small", {}, moment(row.proposed_at))]),
  ui.prose("Commands", ({ commands }) => [
    commands.slice(0, COMMANDS_SHOWN).map(command),
    commands.length > COMMANDS_SHOWN && h("small", {}, `and ${commands.length - COMMANDS_SHOWN} more in its event`),
  ]),
];
const VERDICT = ui.prose("Verdict", (row) => [`${row.status} by `, ui.name(row.decided_by), h("small", {}, row.reason)]);

export async function approvals(reader) {
  const proposals = await reader.all("proposals");
  const open = proposals.filter((each) => each.status === "open");
  const decided = proposals.filter((each) => each.status !== "open").reverse();
  return [
    ui.panel(
      ui.heading("Pending approvals", "承認待ち"),
      ui.table(PROPOSAL_COLUMNS, open, "Nothing waits for approval."),
      open.length > 0 && ui.note("The console only reads. A second person decides with ", h("code", {}, "kijun approve"), "."),
    ),
    ui.panel(ui.heading("Decided", "決裁済み"), ui.table([...PROPOSAL_COLUMNS, VERDICT], decided, "None yet.")),
  ];
}
