// Closing a day from a preview of its levels.

import { h } from "../base/dom.js";
import { t } from "../base/language.js";
import { title } from "../base/terms.js";
import { link } from "../base/route.js";
import { fieldSet } from "../forms/fields.js";
import { commandModels } from "../forms/models.js";
import { checkedForm } from "../forms/recording.js";
import { levelsOn } from "../parts/levels.js";
import * as ui from "../parts/parts.js";
import { dayFiles } from "../views/downloads.js";

// What an administrator can record when a guard stops the close.
const REMEDIES = ["split", "set_price", "set_joining_price", "waive_guard"];

function remedies(date) {
  const links = REMEDIES.map((type) => ui.buttonLink(link("notice", { type, date, ex_date: date }), title(type)));
  return [
    ui.note(t("If something is missing, record it first:")),
    h("div", { class: "actions" }, ui.buttonLink(link("files"), t("Prices")), links),
  ];
}

export async function close({ reader, status }) {
  const { next_day: day, last_published: last } = status;
  if (!day) return ui.panel(ui.heading(t("Close the day")), ui.remarks([status.needs]));
  const [models, before] = await Promise.all([commandModels(), levelsOn(reader, last)]);
  const fields = fieldSet(
    models.get("close").fields.filter(({ name }) => !["id", "notice"].includes(name)),
    { through: day },
  );
  const help = h("div", { hidden: "" }, remedies(day));
  const { element, preview } = checkedForm(
    fields,
    (values) => ({ path: "commands", body: { type: "close", ...values } }),
    {
      label: status.four_eyes ? t("Propose the close") : t("Publish"),
      before,
      onProblem: (problem) => (help.hidden = !problem),
    },
  );
  preview();
  return [
    ui.panel(
      ui.heading(t("Close {day}", { day })),
      ui.lead(t("A published level never changes. Look at the preview first.")),
      element,
      help,
    ),
    last && ui.panel(ui.heading(t("Files of {day}", { day: last })), dayFiles(reader, last)),
  ];
}
