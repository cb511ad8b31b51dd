// The server's drawing of a model, as elements that can be marked.

/** @typedef {{transitions: number[], locations: string[]}} Marks */

const SHAPES = new Set(["svg", "g", "rect", "path", "circle", "text", "tspan", "title", "desc"]);

/** @type {{createHTML: (text: string) => string}} */
const asIs = { createHTML: (text) => text };
/** @type {typeof asIs} */
const policy = /** @type {any} */ (window).trustedTypes?.createPolicy("picture", asIs) ?? asIs;

/**
 * The text is parsed apart from the page, and joins it only if it is nothing but shapes.
 * @param {string} text
 */
export function readPicture(text) {
  const parsed = new DOMParser().parseFromString(policy.createHTML(text), "image/svg+xml");
  const picture = parsed.documentElement;
  const isShape = (/** @type {Element} */ part) => part instanceof SVGElement && SHAPES.has(part.localName);
  if (!(picture instanceof SVGSVGElement) || ![...parsed.querySelectorAll("*")].every(isShape)) {
    throw new SyntaxError("not a picture");
  }
  return picture;
}

/**
 * Gives a class to these locations, transitions and their arrows, and takes it from all others.
 * @param {Element} picture
 * @param {string} name
 * @param {Marks | null} marks
 */
export function mark(picture, name, marks) {
  picture.querySelectorAll(`.${name}`).forEach((part) => part.classList.remove(name));
  picture.classList.toggle(`has-${name}`, marks !== null);
  if (!marks) return;
  const [transitions, locations] = [new Set(marks.transitions), new Set(marks.locations)];
  for (const line of picture.querySelectorAll("[data-transition]")) {
    if (!transitions.has(Number(line.getAttribute("data-transition")))) continue;
    line.classList.add(name);
    line.parentElement?.classList.add(name);
  }
  for (const box of picture.querySelectorAll("[data-state]")) {
    if (locations.has(box.getAttribute("data-state") ?? "")) box.classList.add(name);
  }
}
