// One route or callback: what it takes, what it gives, and a command that calls it.

/** @import { Content, Entry, Operation, Schemas } from "./specification.js" */
import { snippet } from "../common/controls.js";
import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { writeJsonLines } from "../common/json.js";
import { currentKey } from "../common/key.js";
import { shellQuoted } from "../common/text.js";
import { exampleOf, exampleSnippet, fieldsOf, fieldTable, prose, typeOf } from "./schema.js";

/** Refusals that say something about the route itself. The rest are alike everywhere, and folded away. */
const PARTICULAR = ["409", "422", "429"];

/** @param {string} method */
export function methodBadge(method) {
  return h("span", { class: `method ${method.toLowerCase()}` }, method);
}

/**
 * @param {Entry} entry
 * @param {Schemas} schemas
 */
export function operationSection(entry, schemas) {
  const { id, method, path, operation, isCallback } = entry;
  const parameters = (operation.parameters ?? []).map((parameter) => ({ ...parameter, place: parameter.in }));
  const body = operation.requestBody && Object.values(operation.requestBody.content)[0].schema;
  const reply = isCallback && Object.values(operation.responses)[0].content?.["application/json"]?.schema;
  return h(
    "article",
    { class: "card entry", id },
    h("h3", {}, h("a", { href: `#${id}` }, operation.summary)),
    h("p", { class: "route" }, methodBadge(method), " ", h("code", {}, path)),
    operation.description?.split("\n\n").map((paragraph) => h("p", {}, prose(paragraph))),
    parameters.length > 0 && [h("h4", {}, "Parameters"), fieldTable(parameters, schemas)],
    body && [
      h(
        "h4",
        {},
        operation.requestBody?.required ? "Body " : "Optional body ",
        h("span", { class: "type" }, typeOf(body)),
      ),
      fieldsOf(body, schemas),
    ],
    isCallback && body && exampleSnippet(body, schemas),
    h("h4", {}, isCallback ? "Your reply" : "Replies"),
    replies(operation),
    reply && [fieldsOf(reply, schemas), exampleSnippet(reply, schemas)],
    !isCallback && snippet(curlFor(entry, body && (exampleOf(body, schemas) ?? null))),
  );
}

/** @param {Operation} operation */
function replies({ responses, security }) {
  const all = Object.entries(responses).map(([status, { description, content }]) => {
    const tone = status < "3" ? "good" : status < "4" ? "neutral" : "bad";
    const item = h(
      "li",
      {},
      h("span", { class: `badge ${tone}` }, status),
      h("p", {}, prose(description), " ", content && contentOf(content)),
    );
    return { status, item, common: Boolean(security) && tone === "bad" && !PARTICULAR.includes(status) };
  });
  const [own, common] = [false, true].map((wanted) => all.filter((reply) => reply.common === wanted));
  const list = (/** @type {typeof all} */ items) =>
    h(
      "ul",
      { class: "replies" },
      items.map(({ item }) => item),
    );
  const summary = h(
    "summary",
    {},
    icon("right"),
    `Common refusals: ${common.map(({ status }) => status).join(", ")}`,
  );
  return [list(own), common.length > 0 && h("details", {}, summary, list(common))];
}

/** @param {Content} content */
function contentOf(content) {
  const kinds = Object.entries(content).map(([media, { schema }]) =>
    schema && media.endsWith("json") ? typeOf(schema) : [media],
  );
  return h(
    "span",
    { class: "type" },
    kinds.flatMap((kind, at) => (at ? [", ", ...kind] : kind)),
  );
}

/**
 * @param {Entry} entry
 * @param {object | null | undefined} example Null for a body without an example.
 */
function curlFor({ method, path, operation }, example) {
  const url =
    new URL(".", location.href).href +
    path.slice(1).replace(/\{(\w+)\}/g, (_, name) => `$${name.toUpperCase()}`);
  const verb = method === "GET" || example !== undefined ? "" : `-X ${method} `;
  return [
    `curl ${verb}${/[$[]/.test(url) ? `"${url}"` : url}`,
    ...(operation.security && currentKey() ? ['-H "Authorization: Bearer $TICKLEARN_API_KEY"'] : []),
    ...(example === undefined
      ? []
      : [
          "-H 'Content-Type: application/json'",
          `-d ${example ? shellQuoted(writeJsonLines(example)) : "@request.json"}`,
        ]),
  ].join(" \\\n  ");
}
