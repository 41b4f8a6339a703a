// Draws the screen that the address names, inside the frame, and again whenever the address or the ledger changes.

import { isPassing, pause, Problem, Reader, whoIs } from "./base/api.js";
import { fill, h } from "./base/dom.js";
import { language, t } from "./base/language.js";
import { current } from "./base/route.js";
import { showAccount, signInForm } from "./frame/account.js";
import { showMenu } from "./frame/menu.js";
import { isOpenTo, screenFor } from "./frame/screens.js";
import { offerNewEvents, showStanding } from "./frame/standing.js";
import { heading, note, panel, problemNote } from "./parts/parts.js";

const RETRY_SECONDS = 2;
const STRANGER = { owner: null, roles: [] };

const main = document.querySelector("main");
let showing = new AbortController();

function contentOf(screen, context) {
  if (!isOpenTo(context.me, screen)) {
    return panel(heading(screen.label), note(t("Sign in as an operator to use this screen.")));
  }
  if (screen.writes && context.route.as_of) {
    return panel(heading(screen.label), note(t("The past cannot be changed. Go back to now to use this screen.")));
  }
  return screen.view(context);
}

/** A new screen starts at its top. On the same one, whoever uses the keyboard keeps their place. */
function replaceContent(screen, news, content) {
  const focused = main.contains(document.activeElement) && document.activeElement.dataset.place;
  const isNew = main.dataset.view !== screen.name;
  fill(main, h("h1", { class: "unseen" }, screen.label), news, content);
  document.title = `${screen.label} · Kijun`;
  if (news || (isNew && main.dataset.view)) {
    scrollTo(0, 0);
    main.focus({ preventScroll: true });
  } else if (focused) {
    main.querySelector(`[data-place="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
  }
  main.dataset.view = screen.name;
}

async function show(news) {
  showing.abort();
  const { signal } = (showing = new AbortController());
  const route = current();
  let [me, status, content] = [STRANGER, null, null];
  main.ariaBusy = "true";
  try {
    me = await whoIs({ signal });
    status = await new Reader(route.as_of, signal).one("status");
    content = await contentOf(screenFor(route, me), { reader: new Reader(status.position, signal), route, status, me });
  } catch (error) {
    if (!(error instanceof Problem || signal.aborted)) reportError(error);
    content = error.status === 401 ? panel(signInForm()) : panel(problemNote(error));
    if (isPassing(error)) pause(RETRY_SECONDS).then(() => signal.aborted || show(news));
  }
  if (signal.aborted) return;
  showAccount(me, { offersSignIn: !content.querySelector?.(".sign-in") });
  showMenu(screenFor(route, me), me, status);
  showStanding(status, route);
  replaceContent(screenFor(route, me), news, content);
  main.ariaBusy = "false";
  if (status && !route.as_of) offerNewEvents(status.position, signal);
}

document.documentElement.lang = language;
document.body.prepend(h("button", { class: "skip", onclick: () => main.focus() }, t("Skip to the content")));
addEventListener("hashchange", () => show());
addEventListener("refresh", ({ detail }) => show(detail));
// A file that misses its mark would otherwise replace the page, and whatever was being entered.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
show();
