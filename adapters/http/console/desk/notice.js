// Entering any command in a form that is made from its model.

import { fill, h } from "../base/dom.js";
import { folded } from "../base/format.js";
import { phrase, t } from "../base/language.js";
import { title } from "../base/terms.js";
import { link } from "../base/route.js";
import { fieldSet } from "../forms/fields.js";
import { commandModels } from "../forms/models.js";
import { checkedForm, recordLabel } from "../forms/recording.js";
import * as ui from "../parts/parts.js";

const WITH_OWN_SCREENS = ["approve", "reject", "close"];

export async function knownNames(reader) {
  const [securities, indices] = await Promise.all([reader.all("securities"), reader.all("indices")]);
  return { securities, indices };
}

function catalogue(models, { code }) {
  const offered = [...models.values()].filter(({ type }) => !WITH_OWN_SCREENS.includes(type));
  const entry = ({ type, help }) =>
    h("li", {}, h("a", { href: link("notice", { type, code }), title: help }, title(type)));
  const jobs = h("div", { class: "jobs" });
  function draw(search) {
    const found = offered.filter(({ type, help }) => folded(`${type} ${title(type)} ${help}`).includes(folded(search)));
    const groups = [...Map.groupBy(found, (each) => each.job)];
    fill(
      jobs,
      groups.map(([job, some]) => h("section", {}, ui.subheading(job), h("ul", {}, some.map(entry)))),
    );
    if (!found.length) fill(jobs, ui.note(t("Nothing matches.")));
  }
  draw("");
  const search = h("input", {
    type: "search",
    placeholder: t("Search"),
    "aria-label": t("Search"),
    oninput: () => draw(search.value),
  });
  return ui.panel(ui.heading(t("What does the notice announce?"), search), jobs);
}

/** The action that the address names as `target`, as it was first recorded. */
async function targetOf(reader, { target = "" }) {
  if (!/^@[1-9]\d*$/.test(target)) return null;
  const [found] = (await reader.one("events", { after: target.slice(1) - 1, limit: 1 })).items;
  return found?.line ? JSON.parse(found.line).event.data.action : null;
}

/** An amendment's changes are fields of the action that it amends, so they get that action's own controls. */
function withChangesOf(amended, fields) {
  const optional = amended.fields
    .filter(({ name }) => !["id", "reason", "notice"].includes(name))
    .map((each) => ({ ...each, required: false, usual: null }));
  const changes = { kind: "record", fields: optional, help: t("Fill in only what changes.") };
  return fields.map((field) => (field.name === "changes" ? { ...field, ...changes } : field));
}

export async function notice({ reader, route, status }) {
  const models = await commandModels();
  const model = models.get(route.type);
  if (!model) return catalogue(models, route);
  const [known, target] = await Promise.all([knownNames(reader), targetOf(reader, route)]);
  const fields = fieldSet(
    models.has(target?.type) ? withChangesOf(models.get(target.type), model.fields) : model.fields,
    route,
    known,
  );
  const request = (values) => ({ path: "commands", body: { type: model.type, ...values } });
  const company = known.securities.findLast((each) => each.code === target?.code)?.name;
  return ui.panel(
    ui.heading(title(model.type), h("a", { href: link("notice") }, t("Another kind of notice"))),
    ui.lead(ui.described(model.help)),
    target &&
      ui.lead(
        ui.eventLink(route.target.slice(1)),
        ` ${title(target.type)} `,
        ui.codeLink(target.code),
        " ",
        ui.name(company),
      ),
    !target &&
      model.fields.some(({ name }) => name === "target") &&
      ui.lead(
        phrase("The easy way here is from the action's line in {schedule}, or from its event.", {
          schedule: h("a", { href: link("schedule") }, t("Schedule")),
        }),
      ),
    checkedForm(fields, request, { label: recordLabel(status) }).element,
  );
}
