// Turns the mouse, fingers and keys into panning and zooming.

/**
 * @typedef {{x: number, y: number}} Point In pixels from the middle of the surface.
 * @typedef {object} Camera
 * @property {(x: number, y: number) => void} pan Moves the content by so many pixels.
 * @property {(factor: number, around?: Point) => void} zoom
 * @property {() => void} fit
 */

export const ZOOM_STEP = 1.3;
const PAN_STEP = 60;

/**
 * @param {HTMLElement} surface
 * @param {Camera} camera
 */
export function steer(surface, camera) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();

  /** @param {MouseEvent} event */
  function placeOf(event) {
    const { left, top, width, height } = surface.getBoundingClientRect();
    return { x: event.clientX - left - width / 2, y: event.clientY - top - height / 2 };
  }

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pointers.set(event.pointerId, placeOf(event));
    surface.setPointerCapture(event.pointerId);
  });
  surface.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  surface.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), placeOf(event)];
    if (!before || (before.x === now.x && before.y === now.y)) return;
    const other = [...pointers.values()].find((pointer) => pointer !== before);
    pointers.set(event.pointerId, now);
    if (!other) return camera.pan(now.x - before.x, now.y - before.y);
    const [from, to] = [before, now].map(({ x, y }) => Math.max(1, Math.hypot(x - other.x, y - other.y)));
    camera.pan((now.x - before.x) / 2, (now.y - before.y) / 2);
    camera.zoom(to / from, { x: (now.x + other.x) / 2, y: (now.y + other.y) / 2 });
  });
  surface.addEventListener("dblclick", (event) => camera.zoom(ZOOM_STEP ** 2, placeOf(event)));

  // A wheel that only passes over the picture goes on scrolling the page. A touchpad's pinch sets ctrlKey.
  const wheel = (/** @type {WheelEvent} */ event) => {
    if (!event.ctrlKey && !event.metaKey && document.activeElement !== surface) return;
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 16 * event.deltaY;
    camera.zoom(Math.exp(-Math.max(-30, Math.min(30, pixels)) / 150), placeOf(event));
  };
  surface.addEventListener("wheel", wheel, { passive: false });

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => camera.pan(PAN_STEP, 0),
    ArrowRight: () => camera.pan(-PAN_STEP, 0),
    ArrowUp: () => camera.pan(0, PAN_STEP),
    ArrowDown: () => camera.pan(0, -PAN_STEP),
    "+": () => camera.zoom(ZOOM_STEP),
    "=": () => camera.zoom(ZOOM_STEP),
    "-": () => camera.zoom(1 / ZOOM_STEP),
    0: () => camera.fit(),
  };
  surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  });
}
