// Finding a company by name or code. The field holds the code, and the name is said back under it.

import { fill, h, newId } from "../base/dom.js";
import { folded } from "../base/format.js";
import { t } from "../base/language.js";
import { term } from "../base/terms.js";
import { name } from "../parts/parts.js";

const OFFERED = 8;
const LAST_OF_MANY = /[^\s,、，]*$/;

function matches(securities, typed) {
  const wanted = folded(typed);
  if (!wanted) return [];
  const byCode = securities.filter((each) => folded(each.code).startsWith(wanted));
  const byName = securities.filter((each) => folded(each.name).includes(wanted));
  return [...new Set([...byCode, ...byName])].slice(0, OFFERED);
}

function namesOf(securities, typed) {
  const codes = folded(typed)
    .toUpperCase()
    .split(/[\s,、]+/)
    .filter(Boolean);
  // Codes are reused, and the last bearer is the one that a command means.
  const bearer = (code) => securities.findLast((each) => each.code === code)?.name;
  return codes.map((code) => bearer(code) ?? t("{code} is not in the ledger", { code })).join(" · ");
}

/** A combobox. With `many`, it completes the last of a list. */
export function companyInput(securities, { value, required, many }) {
  const list = h("ul", { id: newId(), role: "listbox", hidden: "" });
  const echo = h("output", {}, namesOf(securities, value ?? ""));
  let [found, active] = [[], 0];

  function offer(some, at = 0) {
    [found, active] = [some, at];
    const option = (each, place) =>
      h(
        "li",
        {
          id: `${list.id}-${place}`,
          role: "option",
          "aria-selected": String(place === active),
          onmousedown: (press) => take(press, each),
        },
        h("strong", {}, each.code),
        name(each.name),
        h("small", {}, each.status === "listed" ? each.segments.map(term).join(", ") : term(each.status)),
      );
    fill(list, found.map(option)).hidden = !found.length;
    input.ariaExpanded = String(found.length > 0);
    input.setAttribute("aria-activedescendant", found.length ? `${list.id}-${active}` : "");
    fill(echo, !found.length && namesOf(securities, input.value));
  }

  function take(event, { code }) {
    event.preventDefault();
    input.value = many ? input.value.replace(LAST_OF_MANY, `${code}, `) : code;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    offer([]);
  }

  function onkeydown(key) {
    if (key.isComposing || !found.length) return; // the keys then belong to the input method
    const step = { ArrowDown: 1, ArrowUp: -1 }[key.key];
    if (key.key === "Enter") take(key, found[active]);
    else if (key.key === "Escape") offer([]);
    else if (step) {
      key.preventDefault();
      offer(found, (active + step + found.length) % found.length);
    }
  }

  const input = h("input", {
    value,
    required,
    role: "combobox",
    autocomplete: "off",
    placeholder: t("Name or code"),
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    "aria-expanded": "false",
    oninput: () => offer(matches(securities, many ? input.value.match(LAST_OF_MANY)[0] : input.value)),
    onblur: () => offer([]),
    onkeydown,
  });
  return { input, element: [h("div", { class: "combobox" }, input, list), echo] };
}
