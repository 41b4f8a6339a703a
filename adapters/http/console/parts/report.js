// Any answer of the service, for those that need no screen of their own: its facts, its warnings, its tables.

import { label } from "../base/terms.js";
import { filledKeys, shown } from "./columns.js";
import { facts, remarks, subheading } from "./parts.js";
import { table } from "./table.js";

const isTable = (value) => Array.isArray(value) && typeof value[0] === "object";
const isFact = (value) => value != null && (typeof value !== "object" || (value.length > 0 && !isTable(value)));

export function report({ warnings = [], ...answer }, name) {
  const entries = Object.entries(answer);
  return [
    facts(entries.filter(([, value]) => isFact(value)).map(([key, value]) => [label(key), shown(key, value)])),
    remarks(warnings),
    entries
      .filter(([, value]) => isTable(value))
      .map(([key, rows]) => [
        key !== "items" && subheading(label(key)),
        table(filledKeys(rows), rows, { name: `${name}_${key}` }),
      ]),
  ];
}
