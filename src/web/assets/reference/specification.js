// The OpenAPI document, as far as the reference reads it, and the order in which it is shown.

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string} [format]
 * @property {string} [description]
 * @property {string[]} [enum]
 * @property {Schema[]} [oneOf]
 * @property {Schema[]} [allOf]
 * @property {Schema} [items]
 * @property {Record<string, Schema>} [properties]
 * @property {Schema | boolean} [additionalProperties]
 * @property {string[]} [required]
 * @property {unknown} [default]
 * @property {unknown} [example]
 * @property {unknown[]} [examples]
 * @property {number} [minimum]
 * @property {number} [maximum]
 * @property {number} [maxItems]
 * @property {number} [maxLength]
 */

/**
 * @typedef {Record<string, Schema>} Schemas
 * @typedef {Record<string, {schema?: Schema}>} Content By media type.
 * @typedef {{name: string, in: string, required?: boolean, description?: string, schema: Schema}} Parameter
 * @typedef {Record<string, Record<string, Operation>>} Paths By path, then by method.
 * @typedef {{id: string, method: string, path: string, operation: Operation, isCallback: boolean}} Entry
 */

/**
 * @typedef {object} Operation
 * @property {string} [operationId]
 * @property {string[]} [tags]
 * @property {string} summary
 * @property {string} [description]
 * @property {Parameter[]} [parameters]
 * @property {{content: Content, required?: boolean}} [requestBody]
 * @property {Record<string, {description: string, content?: Content}>} responses
 * @property {Record<string, Paths>} [callbacks]
 * @property {unknown[]} [security]
 */

/**
 * @typedef {object} Specification
 * @property {string} openapi
 * @property {{description: string, version: string}} info
 * @property {{name: string, description: string}[]} tags
 * @property {Paths} paths
 * @property {{schemas: Schemas}} components
 */

const FIRST_CALLBACKS = ["membership", "outputs", "equivalence"];

/**
 * A chapter for each tag, and after the first, one for the callbacks.
 * @param {Specification} specification
 */
export function chaptersOf({ paths, tags }) {
  const routes = entriesOf(paths, null);
  const chapters = tags.map((tag) => ({
    ...tag,
    entries: routes.filter(({ operation }) => operation.tags?.includes(tag.name)),
  }));
  const callbacks = routes.flatMap(({ operation }) => Object.entries(operation.callbacks ?? {}));
  const rank = (/** @type {string} */ name) => [...FIRST_CALLBACKS, name].indexOf(name);
  callbacks.sort(([one], [other]) => rank(one) - rank(other));
  const entries = callbacks.flatMap(([name, calls]) => entriesOf(calls, name));
  const description =
    "These are the requests that the service sends to your adapter. One URL can serve them all, since `type` tells them apart";
  return chapters.toSpliced(1, 0, { name: "callbacks", description, entries });
}

/**
 * @param {Paths} paths
 * @param {string | null} callback
 * @returns {Entry[]}
 */
function entriesOf(paths, callback) {
  return Object.entries(paths).flatMap(([path, methods]) =>
    ["post", "get", "put", "patch", "delete"]
      .filter((method) => methods[method])
      .map((method) => ({
        id: methods[method].operationId ?? `callback-${callback}`,
        method: method.toUpperCase(),
        path: callback ? `{${path.replace(/^.*#\/|\}$/g, "").replaceAll("/", ".")}}` : path,
        operation: methods[method],
        isCallback: callback !== null,
      })),
  );
}

/** @param {string} reference */
export function nameIn(reference) {
  return reference.slice(reference.lastIndexOf("/") + 1);
}

/**
 * What a schema stands for, past a reference and an alternative of null.
 * @param {Schema} schema
 * @param {Schemas} schemas
 * @returns {Schema}
 */
export function resolved(schema, schemas) {
  if (schema.$ref) return resolved(schemas[nameIn(schema.$ref)], schemas);
  const alternatives = schema.oneOf?.filter(({ type }) => type !== "null");
  if (alternatives?.length === 1) return resolved(alternatives[0], schemas);
  if (!schema.allOf) return schema;
  const parts = schema.allOf.map((part) => resolved(part, schemas));
  const properties = Object.assign({}, ...parts.map((part) => part.properties));
  return {
    description: schema.description,
    type: "object",
    properties,
    required: parts.flatMap((part) => part.required ?? []),
  };
}
