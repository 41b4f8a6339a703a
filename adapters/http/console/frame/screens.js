// Every screen, in the order of the menu. `roles` only spares people a form that the service would refuse.

import { t } from "../base/language.js";
import { approvals } from "../desk/approvals.js";
import { backcalc } from "../desk/backcalc.js";
import { close } from "../desk/close.js";
import { files } from "../desk/files.js";
import { notice } from "../desk/notice.js";
import { reviews } from "../desk/reviews.js";
import { today } from "../desk/today.js";
import { constituents } from "../views/constituents.js";
import { downloads } from "../views/downloads.js";
import { event } from "../views/event.js";
import { family } from "../views/family.js";
import { indices } from "../views/indices.js";
import { journal, judgements } from "../views/journal.js";
import { margin } from "../views/margin.js";
import { returns } from "../views/returns.js";
import { schedule } from "../views/schedule.js";
import { history, securities } from "../views/securities.js";

const [DESK, PUBLISHED, RECORD] = [t("Desk"), t("Published"), t("Records")];
const DESK_ROLES = ["operator", "approver"];
const WRITES = { roles: ["operator"], writes: true };

export const SCREENS = [
  { name: "today", view: today, label: t("Today"), group: DESK },
  { name: "notice", view: notice, label: t("Enter a notice"), group: DESK, ...WRITES },
  { name: "files", view: files, label: t("Import a file"), group: DESK, ...WRITES },
  { name: "approvals", view: approvals, label: t("Approvals"), group: DESK },
  { name: "close", view: close, label: t("Close the day"), group: DESK, ...WRITES },
  { name: "reviews", view: reviews, label: t("Reviews"), group: DESK, roles: DESK_ROLES },
  { name: "backcalc", view: backcalc, label: t("Back-calculation"), group: DESK, roles: DESK_ROLES },
  { name: "indices", view: indices, label: t("Indices"), group: PUBLISHED },
  { name: "family", view: family, label: t("Family"), group: PUBLISHED },
  { name: "constituents", view: constituents, label: t("Constituents"), group: PUBLISHED },
  { name: "returns", view: returns, label: t("Returns"), group: PUBLISHED },
  { name: "schedule", view: schedule, label: t("Schedule"), group: PUBLISHED },
  { name: "margin", view: margin, label: t("Margin"), group: PUBLISHED },
  { name: "downloads", view: downloads, label: t("Downloads"), group: PUBLISHED },
  { name: "securities", view: securities, label: t("Securities"), group: RECORD },
  { name: "journal", view: journal, label: t("Journal"), group: RECORD },
  { name: "judgements", view: judgements, label: t("Judgements"), group: RECORD },
  { name: "history", view: history, label: t("History") },
  { name: "event", view: event, label: t("Event") },
];

export const isOpenTo = (me, { roles }) => !roles || roles.some((role) => me.roles.includes(role));

export function screenFor(route, me) {
  const home = isOpenTo(me, { roles: DESK_ROLES }) ? "today" : "indices";
  const named = (name) => SCREENS.find((each) => each.name === name);
  return named(route.view) ?? named(home);
}
