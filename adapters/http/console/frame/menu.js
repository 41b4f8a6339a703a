// The menu: beside the screen where there is room, and behind a button on a phone.

import { fill, h } from "../base/dom.js";
import { t } from "../base/language.js";
import { current, link } from "../base/route.js";
import { isOpenTo, SCREENS } from "./screens.js";

const menu = document.querySelector("#menu");
const opener = h("button", { class: "opener", "aria-controls": "menu", onclick: () => setOpen(!isOpen()) }, t("Menu"));

const isOpen = () => menu.classList.contains("open");

function setOpen(open) {
  menu.classList.toggle("open", open);
  opener.ariaExpanded = String(open);
}

export function showMenu(shown, me, status) {
  const entry = ({ name, label }) =>
    h(
      "a",
      { href: link(name, { index: current().index }), "aria-current": name === shown.name && "page" },
      label,
      name === "approvals" && status?.open_proposals > 0 && h("span", { class: "count" }, status.open_proposals),
    );
  const offered = SCREENS.filter((screen) => screen.group && isOpenTo(me, screen));
  const groups = [...Map.groupBy(offered, (each) => each.group)];
  fill(
    menu,
    groups.map(([group, screens]) => h("div", {}, h("small", {}, group), screens.map(entry))),
  );
}

setOpen(false);
menu.addEventListener("click", ({ target }) => target.closest("a") && setOpen(false));
document.querySelector("header").append(opener);
