// A window on a model's picture, which zooms and pans.

/** @import { Model } from "../common/types.js" */
/** @import { Camera } from "./gestures.js" */
/** @import { Marks } from "./picture.js" */
import { iconButton } from "../common/controls.js";
import { fill, h, whenResized } from "../common/dom.js";
import { steer, ZOOM_STEP } from "./gestures.js";
import { mark } from "./picture.js";

const LARGEST_SCALE = 4;
const LARGEST_FIT = 1.25;
/** A picture that would be smaller than this opens at its initial location, at a size that can be read. */
const SMALLEST_FIT = 0.5;
const READABLE_SCALE = 0.8;

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/**
 * Only what the model has is explained.
 * @param {Model} model
 */
function legendFor({ observe, counters, states, transitions }) {
  const parts = /** @type {const} */ (["output", "timeout", "guard", "reset"]).filter(
    (part) =>
      transitions.some((transition) => Object.keys(transition[part] ?? {}).length > 0) ||
      (part === "reset" && counters),
  );
  const verdicts = [true, false].filter(
    (accepting) => observe !== "outputs" && states.some((state) => Boolean(state.accepting) === accepting),
  );
  return [
    ...verdicts.map((accepting) =>
      accepting
        ? h("li", {}, h("span", { class: "sample accepting" }), "accepting")
        : h("li", {}, h("span", { class: "sample" }), "rejecting"),
    ),
    ...parts.map((part) => h("li", { class: part }, part === "reset" && counters ? "update" : part)),
  ];
}

export function viewer() {
  /** @type {SVGSVGElement | null} */
  let picture = null;
  let page = new DOMRect();
  /** The point of the picture in the middle of the window, and the pixels for one of its units. */
  let view = { x: 0, y: 0, scale: 1 };
  /** Once the user has moved the view, it no longer follows the picture. */
  let steered = false;

  const label = "Picture of the model. The arrow keys move it, plus and minus zoom, and 0 shows all of it.";
  const surface = h("div", { class: "surface", tabindex: 0, role: "application", "aria-label": label });
  const cover = h("div", { class: "cover" });
  const percent = h("span", { class: "percent" });

  const fitScale = () =>
    Math.min(LARGEST_FIT, surface.clientWidth / page.width, surface.clientHeight / page.height);
  const wholeView = () => ({ x: page.x + page.width / 2, y: page.y + page.height / 2, scale: fitScale() });

  function openingView() {
    const initial = picture?.querySelector(".state.initial");
    if (fitScale() >= SMALLEST_FIT || !(initial instanceof SVGGraphicsElement)) return wholeView();
    const box = initial.getBBox();
    /** @type {(wanted: number, start: number, length: number, pixels: number) => number} */
    const inside = (wanted, start, length, pixels) => {
      const half = Math.min(length, pixels / READABLE_SCALE) / 2;
      return clamp(wanted, start + half, start + length - half);
    };
    return {
      x: inside(box.x + box.width / 2, page.x, page.width, surface.clientWidth),
      y: inside(box.y, page.y, page.height, surface.clientHeight),
      scale: READABLE_SCALE,
    };
  }

  function draw() {
    if (!picture || surface.clientWidth === 0 || surface.clientHeight === 0) return;
    // Where the layout lets it, the window is as high as the picture is at the window's width.
    const across = Math.min(LARGEST_FIT, surface.clientWidth / page.width);
    const fitted = page.height * (across < SMALLEST_FIT ? READABLE_SCALE : across);
    element.style.setProperty("--fitted-height", `${Math.ceil(fitted)}px`);
    if (!steered) view = openingView();
    view.x = clamp(view.x, page.left, page.right);
    view.y = clamp(view.y, page.top, page.bottom);
    const [width, height] = [surface.clientWidth / view.scale, surface.clientHeight / view.scale];
    picture.setAttribute("viewBox", `${view.x - width / 2} ${view.y - height / 2} ${width} ${height}`);
    surface.classList.toggle("zoomed", view.scale > fitScale());
    percent.textContent = `${Math.round(100 * view.scale)}%`;
  }

  /** @type {Camera} */
  const camera = {
    pan(x, y) {
      view = { x: view.x - x / view.scale, y: view.y - y / view.scale, scale: view.scale };
      steered = true;
      draw();
    },
    zoom(factor, around = { x: 0, y: 0 }) {
      const scale = clamp(view.scale * factor, fitScale() / 2, LARGEST_SCALE);
      const shift = 1 / view.scale - 1 / scale;
      view = { x: view.x + around.x * shift, y: view.y + around.y * shift, scale };
      steered = true;
      draw();
    },
    fit() {
      view = wholeView();
      steered = view.scale < SMALLEST_FIT;
      draw();
    },
  };

  const toggleFullScreen = () =>
    document.fullscreenElement ? document.exitFullscreen() : element.requestFullscreen();
  const tools = h(
    "div",
    { class: "zoom" },
    iconButton("minus", "Zoom out", () => camera.zoom(1 / ZOOM_STEP)),
    percent,
    iconButton("plus", "Zoom in", () => camera.zoom(ZOOM_STEP)),
    iconButton("fit", "Fit the picture", camera.fit),
    document.fullscreenEnabled && iconButton("expand", "Full screen", toggleFullScreen),
  );
  const legend = h("ul", { class: "legend", "aria-label": "Legend" });
  /** @type {HTMLElement} */
  const element = h(
    "div",
    { class: "viewer covered" },
    surface,
    cover,
    h("div", { class: "viewer-tools" }, legend, tools),
  );
  steer(surface, camera);
  whenResized(surface, draw);

  return {
    element,
    /**
     * @param {SVGSVGElement} next
     * @param {Model} model
     */
    show(next, model) {
      fill(legend, legendFor(model));
      const { x, y, width, height } = next.viewBox.baseVal;
      page = new DOMRect(x, y, width, height);
      picture = next;
      element.classList.remove("covered");
      fill(cover);
      fill(surface, picture);
      draw();
    },
    /** @param {HTMLElement} message Shown in place of a picture. */
    cover(message) {
      picture = null;
      element.classList.add("covered");
      fill(cover, message);
      fill(surface);
    },
    /**
     * @param {"visited" | "pointed"} name
     * @param {Marks | null} marks
     */
    mark: (name, marks) => picture && mark(picture, name, marks),
  };
}
