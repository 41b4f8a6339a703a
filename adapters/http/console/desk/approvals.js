// Proposals under four eyes: each as a table with its effect, to approve or reject.

import { at, send } from "../base/api.js";
import { fill, form, h } from "../base/dom.js";
import { everyDigit, isNumber, moment, whole } from "../base/format.js";
import { phrase, t } from "../base/language.js";
import { label, title } from "../base/terms.js";
import { link, refresh } from "../base/route.js";
import { news } from "../forms/receipt.js";
import { answerView, recording, tryOut } from "../forms/recording.js";
import { column, plain, shown, withSmall } from "../parts/columns.js";
import { levelsOn } from "../parts/levels.js";
import * as ui from "../parts/parts.js";
import { table } from "../parts/table.js";

const FIRST = ["code", "name", "index"];
const IN_WORDS = [
  "code",
  "name",
  "year",
  "reason",
  "notice",
  "cause",
  "kind",
  "segment",
  "segments",
  "size",
  "variant",
  "review",
  "exchange",
  "month",
];
const TEXT_OF_DIGITS = ["id", "sector", "absorbed", "child", "spun_off_from", "target", "corrects", "fingerprint"];

const commandsOf = (proposal) => proposal.commands.map((text) => JSON.parse(text));
const byType = (commands) => [...Map.groupBy(commands, (each) => each.type)];

function contents(proposal) {
  const counted = ([type, some]) =>
    some.length > 1
      ? `${title(type)} × ${whole(some.length)}`
      : [title(type), some[0].code ?? some[0].through].join(" ");
  return byType(commandsOf(proposal)).map(counted).join(", ");
}

export function proposalList(proposals, ...more) {
  const number = column("proposal", {
    style: "",
    cell: ({ proposal }) => h("a", { href: link("approvals", { proposal }) }, `@${proposal}`),
  });
  const columns = [
    number,
    column("summary", { style: "prose", cell: contents }),
    withSmall("proposed_by", "proposed_at"),
    ...more,
  ];
  return table(columns, proposals, { empty: t("None yet."), limit: 20, stacked: true });
}

/** What is approved is shown as it was sent: no figure is rounded. */
function asSent(key) {
  if (IN_WORDS.includes(key)) return column(key);
  const value = (row) =>
    typeof row[key] === "string" && isNumber(row[key]) && !TEXT_OF_DIGITS.includes(key)
      ? everyDigit(row[key])
      : plain(row[key]);
  return column(key, { style: "sent", cell: (row) => (row[key] === null ? t("None") : value(row)) });
}

/** One table for each type of command, with a column for each of its fields. */
function commandTables(proposal, lines) {
  const commands = commandsOf(proposal).map((each, place) =>
    lines[place].name ? { name: lines[place].name, ...each } : each,
  );
  return byType(commands).map(([type, rows]) => {
    const keys = [...new Set(rows.flatMap(Object.keys))].filter((key) => key !== "type");
    const ordered = [...FIRST.filter((key) => keys.includes(key)), ...keys.filter((key) => !FIRST.includes(key))];
    const name = rows.length > 10 && `proposal_${proposal.proposal}_${type}`;
    return [ui.subheading(title(type)), table(ordered.map(asSent), rows, { name, stacked: true })];
  });
}

function rejection({ proposal }) {
  const reason = h("input", { required: "", pattern: ".*\\S.*", autocomplete: "off" });
  const outcome = h("div");
  async function reject() {
    try {
      refresh(news(await send({ path: at`proposals/${proposal}/reject`, body: { reason: reason.value.trim() } })));
    } catch (error) {
      fill(outcome, ui.problemNote(error));
    }
  }
  const field = h("label", { class: "field" }, h("span", {}, t("Reason for rejecting")), reason);
  return form(reject, { class: "rejection" }, field, h("button", { class: "danger" }, t("Reject")), outcome);
}

/** An approver tries the approval itself. Its proposer, or another operator, tries the same commands. */
function effectAndVerdict(proposal, { status, me }, before) {
  const isApprover = me.roles.includes("approver");
  if (isApprover && me.owner !== proposal.proposed_by) {
    const { element, preview } = recording({ label: t("Approve"), before, mayPassDoubts: !status.strict });
    preview({ path: at`proposals/${proposal.proposal}/approve` });
    return [element, rejection(proposal)];
  }
  const effect = h("div");
  if (me.roles.includes("operator")) {
    tryOut({ path: "commands", body: commandsOf(proposal) }).then(
      (answer) => fill(effect, answerView(answer, before)),
      (error) => fill(effect, ui.problemNote(error)),
    );
  }
  const who =
    me.owner === proposal.proposed_by
      ? t("This is your own proposal, so someone else must approve it.")
      : t("Only an approver can decide on it.");
  return [effect, ui.note(who), isApprover && rejection(proposal)];
}

async function proposalPanel(proposal, context) {
  const { reader, route, status } = context;
  const isOpen = proposal.status === "open";
  const [lines, before] = await Promise.all([
    reader.all(at`proposals/${proposal.proposal}/commands`),
    levelsOn(reader, status.last_published),
  ]);
  const made = { person: ui.name(proposal.proposed_by), time: moment(proposal.proposed_at) };
  return ui.panel(
    ui.heading(
      phrase("Proposal {number}", { number: ui.eventLink(proposal.proposal) }),
      ui.badge(title(proposal.status), isOpen ? "caution" : ""),
    ),
    ui.lead(phrase("Proposed by {person}, {time}.", made)),
    commandTables(proposal, lines),
    !isOpen && ui.facts(["decided_by", "decided_at", "reason"].map((key) => [label(key), shown(key, proposal[key])])),
    isOpen && !route.as_of && effectAndVerdict(proposal, context, before),
  );
}

export async function approvals(context) {
  const proposals = await context.reader.all("proposals");
  const open = proposals.filter((each) => each.status === "open");
  const decided = proposals.filter((each) => each.status !== "open").reverse();
  const chosen = proposals.find((each) => String(each.proposal) === context.route.proposal) ?? open[0];
  const others = open.filter((each) => each !== chosen);
  return [
    chosen
      ? await proposalPanel(chosen, context)
      : ui.panel(ui.heading(t("Proposals waiting")), ui.note(t("Nothing waits for approval."))),
    others.length > 0 && ui.panel(ui.heading(t("Also waiting")), proposalList(others)),
    ui.panel(
      ui.heading(t("Decided")),
      proposalList(decided, "status", withSmall("decided_by", "decided_at"), "reason"),
    ),
  ];
}
