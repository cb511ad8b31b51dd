// Schemas as tables of fields.

/** @import { Schema, Schemas } from "./specification.js" */
import { snippet } from "../common/controls.js";
import { h } from "../common/dom.js";
import { writeJsonLines } from "../common/json.js";
import { grouped, sentence } from "../common/text.js";
import { nameIn, resolved } from "./specification.js";

/** @typedef {{name: string, schema: Schema, required?: boolean, place?: string, description?: string}} Row */

/**
 * Descriptions use no Markdown but `code`.
 * @param {string} [text]
 */
export function prose(text = "") {
  return text.split("`").map((part, at) => (at % 2 ? h("code", {}, part) : part));
}

/**
 * `list of Event or null`, with a link on each name.
 * @param {Schema} schema
 * @returns {(string | Node)[]}
 */
export function typeOf(schema) {
  /** @type {(parts: (string | Node)[][], between: string) => (string | Node)[]} */
  const joined = (parts, between) => parts.flatMap((part, at) => (at ? [between, ...part] : part));
  if (schema.$ref) return [h("a", { href: `#schema-${nameIn(schema.$ref)}` }, nameIn(schema.$ref))];
  if (schema.oneOf) return joined(schema.oneOf.map(typeOf), " or ");
  if (schema.allOf) return joined(schema.allOf.map(typeOf), " and ");
  const types = [schema.type ?? "anything"].flat().map((type) => {
    if (type === "array" && schema.items) return ["list of ", ...typeOf(schema.items)];
    if (type === "object" && typeof schema.additionalProperties === "object")
      return ["map to ", ...typeOf(schema.additionalProperties)];
    return [type === "string" ? (schema.format ?? type) : type];
  });
  return joined(types, " or ");
}

/** @param {Schema} schema */
function constraintsOf(schema) {
  const { minimum, maximum, maxItems, maxLength } = schema;
  const notes = [
    schema.enum && `One of ${schema.enum.map((value) => `\`${value}\``).join(", ")}.`,
    maximum !== undefined && `From ${grouped(minimum ?? 0)} to ${grouped(maximum)}.`,
    maxItems !== undefined && `At most ${grouped(maxItems)} items.`,
    maxLength !== undefined && `At most ${grouped(maxLength)} characters.`,
    schema.default !== undefined &&
      schema.default !== null &&
      `By default \`${JSON.stringify(schema.default)}\`.`,
  ];
  return notes.filter(Boolean).join(" ");
}

/**
 * @param {Row[]} rows
 * @param {Schemas} schemas
 * @returns {HTMLElement}
 */
export function fieldTable(rows, schemas) {
  const items = rows.map(({ name, schema, required, place, description }) => {
    const meant = resolved(schema, schemas);
    const about =
      description ??
      schema.description ??
      schema.oneOf?.find((part) => part.description)?.description ??
      meant.description;
    return h(
      "div",
      {},
      h(
        "dt",
        {},
        h("code", {}, name),
        required && h("span", { class: "required" }, "required"),
        place && h("span", { class: "muted" }, `in ${place}`),
      ),
      h(
        "dd",
        {},
        h("p", { class: "type" }, typeOf(schema)),
        h("p", {}, prose(`${about ? sentence(about.replaceAll("\n", " ")) : ""} ${constraintsOf(meant)}`)),
        unnamedFieldsOf(schema, schemas),
      ),
    );
  });
  return h("dl", { class: "field-table" }, items);
}

/**
 * An object's fields, the required ones first; null for anything else.
 * @param {Schema} schema
 * @param {Schemas} schemas
 */
export function fieldsOf(schema, schemas) {
  const { properties, required = [] } = resolved(schema, schemas);
  if (!properties) return null;
  const names = new Set([...required, ...Object.keys(properties)]);
  return fieldTable(
    [...names].map((name) => ({ name, schema: properties[name], required: required.includes(name) })),
    schemas,
  );
}

/**
 * The fields of an object inside a schema that has no name, and so no section to link to.
 * @param {Schema} schema
 * @param {Schemas} schemas
 * @returns {HTMLElement | null}
 */
function unnamedFieldsOf(schema, schemas) {
  if (schema.properties) return fieldsOf(schema, schemas);
  const parts = schema.items ? [schema.items] : (schema.oneOf ?? []);
  return parts.map((part) => unnamedFieldsOf(part, schemas)).find(Boolean) ?? null;
}

/**
 * @param {Schema} schema
 * @param {Schemas} schemas
 * @returns {object | undefined}
 */
export function exampleOf(schema, schemas) {
  const { example, examples } = resolved(schema, schemas);
  const given = example ?? examples?.[0];
  return typeof given === "object" && given !== null && !Array.isArray(given) ? given : undefined;
}

/**
 * @param {Schema} schema
 * @param {Schemas} schemas
 */
export function exampleSnippet(schema, schemas) {
  const example = exampleOf(schema, schemas);
  return example && snippet(writeJsonLines(example));
}

/**
 * @param {string} name
 * @param {Schemas} schemas
 */
export function schemaSection(name, schemas) {
  const schema = schemas[name];
  return h(
    "article",
    { class: "card entry", id: `schema-${name}` },
    h("h3", {}, h("a", { href: `#schema-${name}` }, name)),
    schema.description && h("p", {}, prose(schema.description)),
    fieldsOf(schema, schemas) ?? [
      h("p", {}, h("span", { class: "type" }, typeOf(schema)), " ", prose(constraintsOf(schema))),
      unnamedFieldsOf(schema, schemas),
    ],
    exampleSnippet(schema, schemas),
  );
}
