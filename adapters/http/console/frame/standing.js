// The strip above every screen: where the ledger stands, and the control that turns it back.

import { pause, Reader } from "../base/api.js";
import { fill, form, h } from "../base/dom.js";
import { t } from "../base/language.js";
import { changed, go, refresh } from "../base/route.js";
import { eventLink } from "../parts/parts.js";

const POLL_SECONDS = 2;

const standing = document.querySelector("#standing");
const fact = (label, value) => h("span", {}, `${label} `, h("strong", {}, value ?? "–"));

function asOfForm(asOf) {
  const input = h("input", { value: asOf, placeholder: t("position or time"), autocomplete: "off" });
  return form(() => go({ as_of: input.value.trim() }), {}, h("label", {}, t("As of"), input));
}

export function showStanding(status, route) {
  standing.classList.toggle("past", Boolean(route.as_of));
  fill(
    standing,
    status && [
      fact(route.as_of ? t("As it was known at") : t("Log position"), eventLink(status.position)),
      fact(t("Last published"), status.last_published),
      status.four_eyes && h("span", { class: "badge" }, t("Four eyes")),
      status.strict && h("span", { class: "badge" }, t("Strict")),
    ],
    route.as_of && h("a", { href: changed({ as_of: null }) }, t("Back to now")),
    h("span", { class: "offer", role: "status" }),
    (status || route.as_of) && asOfForm(route.as_of),
  );
}

/** Offered and not forced, so that a table or a form does not change under its user. */
export async function offerNewEvents(position, signal) {
  const now = new Reader(null, signal);
  while (!signal.aborted) {
    await pause(POLL_SECONDS);
    const page = await now.one("events", { after: position, limit: 1 }).catch(() => null);
    if (page?.items.length && !signal.aborted) {
      return fill(
        standing.querySelector(".offer"),
        h("button", { onclick: () => refresh() }, t("New events: refresh")),
      );
    }
  }
}
