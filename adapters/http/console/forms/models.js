// What can be sent, read from the service's own description. A new command or import needs no code here.

import { fetched } from "../base/api.js";
import { said, title } from "../base/terms.js";

let description;

async function described() {
  return (description ??= await (await fetched("openapi.json")).json());
}

const resolved = (schema) => (schema.$ref ? description.components.schemas[schema.$ref.split("/").at(-1)] : schema);

/** A schema without its reference and its null. A number that may come as text is a number. */
function bare(schema) {
  const options = (schema.anyOf ?? [schema]).map(resolved).filter((each) => each.type !== "null");
  return options.length === 1 || options[0].type === "number" ? options[0] : { type: "string" };
}

function kindOf(schema) {
  if (schema.enum) return "choice";
  if (schema.format === "date") return "date";
  if (schema.contentMediaType) return "json";
  if (schema.pattern && schema.pattern === codePattern()) return "code";
  if (schema.type === "array") return "list";
  if (schema.patternProperties) return "pairs";
  if (schema.type === "object") return schema.properties || schema.propertyNames?.enum ? "record" : "json";
  return ["boolean", "integer", "number"].includes(schema.type) ? schema.type : "text";
}

const codePattern = () => description.components.schemas.SplitInput.properties.code.pattern;

function fieldOf(name, given, required) {
  const schema = bare(given);
  const kind = kindOf(schema);
  const byKey = schema.propertyNames?.enum?.map((key) => [
    key,
    { ...schema.additionalProperties, caption: title(key) },
  ]);
  return {
    name,
    kind,
    required,
    help: said(given.description),
    usual: given.default,
    choices: schema.enum,
    caption: given.caption,
    item: kind === "list" ? fieldOf(name, schema.items ?? {}, true) : kind === "pairs" && pairOf(name, schema),
    fields: kind === "record" && fieldsOf(byKey ? { properties: Object.fromEntries(byKey) } : schema),
  };
}

/** One entry of an object whose keys are codes or names, such as the right prices by code. */
function pairOf(name, { patternProperties }) {
  const [[pattern, value]] = Object.entries(patternProperties);
  return {
    fields: [fieldOf(pattern === codePattern() ? "code" : "name", { pattern }, true), fieldOf(name, value, true)],
  };
}

const fieldsOf = ({ properties, required = [] }) =>
  Object.entries(properties)
    .filter(([name]) => name !== "type")
    .map(([name, schema]) => fieldOf(name, schema, required.includes(name)));

/** Every command, by its type, in the order of the jobs that they belong to. */
export async function commandModels() {
  const { Command } = (await described()).components.schemas;
  const model = (type, job) => {
    const schema = resolved({ $ref: Command.discriminator.mapping[type] });
    return [type, { type, job: said(job), help: said(schema.description), fields: fieldsOf(schema) }];
  };
  return new Map(Command["x-jobs"].flatMap(({ job, commands }) => commands.map((type) => model(type, job))));
}

// The console sets these itself.
const OWN_PARAMETERS = ["as_of", "dry_run", "accept_doubts", "if_position", "lang", "name", "offset", "limit"];

function routeOf(path, operation) {
  const parameters = operation.parameters.filter((each) => each.in === "query");
  const parts = operation.requestBody?.content["multipart/form-data"]?.schema;
  return {
    path: path.replace("/v1/", ""),
    name: operation.operationId,
    help: operation.description
      ?.split("\n\n")
      .map((text) => said(text.replaceAll("\n", " ")))
      .join(" "),
    records: parameters.some((each) => each.name === "dry_run"),
    files: Object.keys(parts?.properties ?? {}),
    fields: parameters
      .filter((each) => !OWN_PARAMETERS.includes(each.name) && !OWN_PARAMETERS.includes(each.schema["x-goes-with"]))
      .map((each) => fieldOf(each.name, { description: each.description, ...each.schema }, each.required ?? false)),
  };
}

export const readModel = async (path) => routeOf(path, (await described()).paths[`/v1/${path}`].get);

/** Every route that takes files. */
export async function uploadModels() {
  const takesFiles = ([, { post }]) => post?.requestBody?.content["multipart/form-data"];
  const routes = Object.entries((await described()).paths).filter(takesFiles);
  const byMethod = Map.groupBy(routes, ([, { post }]) => post["x-python"]); // one may have two paths
  return [...byMethod.values()].map(([[path, { post }]]) => routeOf(path, post));
}

/** What a line of the journal can be: an action's type, or else its event's topic. */
export async function journalTypes() {
  const { Line, StoredAction } = (await described()).components.schemas;
  const constants = (union, field) => union.oneOf.map((each) => resolved(each).properties[field].const);
  return [
    ...constants(StoredAction, "type"),
    ...constants(Line, "topic").filter((topic) => topic !== "action_recorded"),
  ];
}
