// The entry of /docs: the API's reference, drawn from the server's own OpenAPI document.

/** @import { Entry, Specification } from "./reference/specification.js" */
import { problemOf, requestJson } from "./common/api.js";
import { searchBox } from "./common/controls.js";
import { fill, h } from "./common/dom.js";
import { startFrame } from "./common/frame.js";
import { icon } from "./common/icons.js";
import { loading, placeholder } from "./common/notices.js";
import { sentence } from "./common/text.js";
import { methodBadge, operationSection } from "./reference/operation.js";
import { prose, schemaSection } from "./reference/schema.js";
import { chaptersOf } from "./reference/specification.js";

const main = startFrame();

/** @param {Specification} specification */
function page(specification) {
  const chapters = chaptersOf(specification);
  const { schemas } = specification.components;
  const content = h(
    "div",
    { class: "chapters" },
    introduction(specification),
    chapters.map(({ name, description, entries }) =>
      chapter(
        name,
        description,
        entries.map((entry) => operationSection(entry, schemas)),
      ),
    ),
    chapter(
      "schemas",
      "These are the documents that the routes take and give",
      Object.keys(schemas).map((name) => schemaSection(name, schemas)),
    ),
  );
  return h("div", { class: "page reference" }, contents(chapters, content), content);
}

/** @param {Specification} specification */
function introduction({ info, openapi }) {
  const facts = [
    [
      "Keys",
      "Where the server has keys, send one as `Authorization: Bearer KEY`. Each key sees only its own sessions.",
    ],
    [
      "Words",
      'A word is a list such as `[{"delay": 0.5, "letter": "kick"}]`. Each delay is the time since the event before, and it is read exactly, even if it is `0.1` or `"1/3"`.',
    ],
    [
      "Errors",
      "A refusal is an RFC 9457 problem document, with a JSON pointer to each field at fault. An unknown field is an error.",
    ],
  ];
  const file = (/** @type {string} */ name) =>
    h("a", { class: "button", href: name, download: name }, icon("download"), name);
  return h(
    "header",
    { class: "introduction" },
    h("h1", {}, "API reference"),
    h("p", { class: "lead" }, prose(info.description)),
    h(
      "div",
      { class: "actions" },
      file("openapi.yaml"),
      file("openapi.json"),
      h("span", { class: "muted" }, `Version ${info.version}, OpenAPI ${openapi}`),
    ),
    h(
      "dl",
      { class: "card" },
      facts.map(([title, text]) => h("div", {}, h("dt", {}, title), h("dd", {}, prose(text)))),
    ),
  );
}

/**
 * @param {string} name
 * @param {string} description
 * @param {HTMLElement[]} sections
 */
function chapter(name, description, sections) {
  return h(
    "section",
    { class: "chapter", id: name },
    h("header", {}, h("h2", {}, name), h("p", {}, prose(sentence(description)))),
    sections,
  );
}

/**
 * @param {{name: string, entries: Entry[]}[]} chapters
 * @param {HTMLElement} content
 */
function contents(chapters, content) {
  const list = h("div", { class: "links" });
  /** @param {string} wanted */
  function draw(wanted) {
    /** @param {Element | null} entry Found by the name of its chapter, or by any of its text. */
    const matches = (entry) =>
      `${entry?.parentElement?.id} ${entry?.textContent}`.toLowerCase().includes(wanted.toLowerCase());
    const routes = chapters.map(({ name, entries }) => ({
      name,
      links: entries
        .filter(({ id }) => matches(content.querySelector(`#${id}`)))
        .map(({ id, method, operation }) =>
          h("a", { href: `#${id}` }, methodBadge(method), operation.summary),
        ),
    }));
    const documents = {
      name: "schemas",
      links: [...content.querySelectorAll("#schemas > .entry")]
        .filter(matches)
        .map(({ id }) => h("a", { href: `#${id}` }, id.slice("schema-".length))),
    };
    const found = [...routes, documents].filter(({ links }) => links.length > 0);
    fill(
      list,
      found.length === 0 && h("p", { class: "hint" }, "Nothing matches."),
      found.map(({ name, links }) => [h("a", { class: "heading", href: `#${name}` }, name), ...links]),
    );
  }
  draw("");
  return h(
    "nav",
    { class: "contents", "aria-label": "Contents" },
    searchBox("Search the reference", draw),
    list,
  );
}

async function load() {
  fill(main, loading());
  let specification;
  try {
    specification = await requestJson("openapi.json");
  } catch (error) {
    const retry = h("button", { class: "button", type: "button", onclick: load }, "Try again");
    fill(
      main,
      placeholder("alert", "The API’s description cannot be loaded", problemOf(error).message, retry),
    );
    return;
  }
  fill(main, page(specification));
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

load();
