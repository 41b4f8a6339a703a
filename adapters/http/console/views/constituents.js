import { h } from "../dom.js";
import { exact, factor, percent, whole } from "../format.js";
import * as ui from "../parts.js";

function members(rows) {
  rows.sort((a, b) => b.weight - a.weight);
  const columns = [
    ui.text("Code", (row) => ui.codeLink(row.code)),
    ui.prose("Name", (row) => ui.name(row.name)),
    ui.figure("Listed shares", (row) => whole(row.listed_shares)),
    ui.figure("FFW", (row) => factor(row.ffw)),
    ui.figure("Cap factor", (row) => factor(row.cap_factor)),
    ui.figure("Index shares", (row) => whole(row.index_shares)),
    ui.figure("Price ¥", (row) => exact(row.price)),
    ui.figure("Market cap ¥", (row) => whole(row.market_cap)),
    ui.figure("Weight", (row) => [percent(row.weight), h("progress", { max: rows[0].weight, value: row.weight })]),
  ];
  return ui.searchable(columns, rows, (row) => `${row.code} ${row.name}`, "The index has no members.");
}

export async function constituents(reader, route, status) {
  const names = (await reader.all("indices")).map((each) => each.index);
  if (!names.length) return ui.panel(ui.note(status.needs));
  const index = names.includes(route.index) ? route.index : names[0];
  const date = route.date ?? status.last_published;
  return ui.panel(
    ui.heading("Constituents", "構成銘柄", ui.choices("index", names, index), ui.dayPicker(date)),
    await ui.unlessAbsent(reader.all(`indices/${index}/constituents`, { date }).then(members)),
  );
}
