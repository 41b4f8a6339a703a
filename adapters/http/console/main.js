// The frame: navigation, the as-of control, the ledger's standing, and the view that the address names.

import { isPassing, keepToken, pause, Reader } from "./api.js";
import { fill, h } from "./dom.js";
import { whole } from "./format.js";
import { eventLink, heading, note, panel, problemNote } from "./parts.js";
import { changed, current, go, link } from "./route.js";
import { approvals } from "./views/approvals.js";
import { constituents } from "./views/constituents.js";
import { event } from "./views/event.js";
import { history } from "./views/history.js";
import { indices } from "./views/indices.js";
import { margin } from "./views/margin.js";
import { schedule } from "./views/schedule.js";

const VIEWS = new Map(Object.entries({ indices, constituents, schedule, approvals, margin, event, history }));
const TABS = ["indices", "constituents", "schedule", "approvals", "margin"];
const POLL_SECONDS = 2;

const [nav, main, standing, asOf] = ["nav", "main", "#standing", "#as-of"].map((each) => document.querySelector(each));
let showing = new AbortController();

function showTabs({ view, index }, waiting = 0) {
  const count = (tab) => tab === "approvals" && waiting > 0 && h("span", { class: "count" }, waiting);
  fill(nav, TABS.map((tab) => h("a", { href: link(tab, { index }), "aria-current": tab === view }, tab, count(tab))));
}

function showStanding(status, route) {
  const fact = (label, value) => h("span", {}, `${label} `, h("strong", {}, value ?? "none"));
  fill(
    standing,
    fact(route.as_of ? "As it was known at" : "Log position", eventLink(status.position)),
    fact("Last published", status.last_published),
    fact("Next day", status.next_day),
    fact("Pending actions", whole(status.pending_actions)),
    fact("Four eyes", status.four_eyes ? "on" : "off"),
    route.as_of && h("a", { class: "aside", href: changed({ as_of: null }) }, "Back to now"),
  );
}

/** Offered and not forced, so that a table does not change under its reader. */
async function offerNewEvents(position, signal) {
  const now = new Reader(null, signal);
  while (!signal.aborted) {
    await pause(POLL_SECONDS);
    const page = await now.one("events", { after: position, limit: 1 }).catch(() => null);
    if (page?.items.length) {
      return standing.append(h("button", { class: "aside", onclick: show }, "New events: refresh"));
    }
  }
}

function tokenForm(problem) {
  const secret = h("input", {
    type: "password",
    autocomplete: "current-password",
    pattern: "\\s*[\\w\\-]+\\s*",
    required: "",
    "aria-label": "Token",
  });
  const submit = (submission) => {
    submission.preventDefault();
    keepToken(secret.value.trim());
    show();
  };
  return panel(
    heading("Token", "トークン"),
    note(`Sign in: ${problem.message}. An administrator makes one with `, h("code", {}, "kijun token issue"), "."),
    h("form", { onsubmit: submit }, secret, h("button", {}, "Sign in")),
  );
}

async function show() {
  showing.abort();
  const { signal } = (showing = new AbortController());
  const route = current();
  asOf.elements.as_of.value = route.as_of ?? "";
  standing.classList.toggle("past", Boolean(route.as_of));
  main.ariaBusy = "true";
  try {
    const status = await new Reader(route.as_of, signal).one("status");
    const content = await (VIEWS.get(route.view) ?? indices)(new Reader(status.position, signal), route, status);
    signal.throwIfAborted();
    showTabs(route, status.open_proposals);
    showStanding(status, route);
    fill(main, content);
    if (!route.as_of) offerNewEvents(status.position, signal);
  } catch (error) {
    if (signal.aborted) return;
    showTabs(route);
    fill(standing);
    fill(main, error.status === 401 ? tokenForm(error) : panel(problemNote(error)));
    if (isPassing(error)) pause(POLL_SECONDS).then(() => signal.aborted || show());
  }
  if (main.dataset.view !== route.view) scrollTo(0, 0);
  main.dataset.view = route.view;
  main.ariaBusy = "false";
}

asOf.addEventListener("submit", (submission) => {
  submission.preventDefault();
  go({ as_of: asOf.elements.as_of.value.trim() });
});
addEventListener("hashchange", show);
show();
