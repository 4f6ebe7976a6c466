// Pointers and keys that zoom, pan and turn the picture. explorer/views/drawing/steering.py is the other end.

export {}; // which makes it a module to the type checker, too

const SEND_INTERVAL_MS = 40;
const DRAG_PIXELS = 5; // a shorter move is a click, which chooses a vertex
const WHEEL_PIXELS_PER_DOUBLING = 300;
const PIXELS_PER_WHEEL_LINE = 30;

/** @type {Record<string, string>} */
const CONTROL_OF_KEY = { z: "zoom-in", x: "zoom-out", 0: "zoom-fit", f: "follow" };
/** @type {Record<string, string>} */
const CONTROL_OF_SHIFTED_KEY = { ArrowLeft: "steer-left", ArrowRight: "steer-right", ArrowUp: "steer-up", ArrowDown: "steer-down" };

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const picture = element("graph-view");
const menu = /** @type {HTMLDetailsElement} */ (element("view-menu"));
const outbox = /** @type {HTMLInputElement} */ (element("gesture"));

const stillness = () => ({ factor: 1, x: 0, y: 0, dx: 0, dy: 0, shifted: false });
let gesture = stillness();
let sending = false;

// What happens meanwhile is added up, so a quick hand sends no more than a slow one.
function sendSoon() {
  if (sending) return;
  sending = true;
  setTimeout(() => {
    const { factor, x, y, dx, dy, shifted } = gesture;
    [gesture, sending] = [stillness(), false];
    if (!picture.clientWidth) return;
    outbox.value = JSON.stringify([picture.clientWidth, picture.clientHeight, factor, x, y, dx, dy, Number(shifted)]);
    outbox.dispatchEvent(new Event("change", { bubbles: true }));
  }, SEND_INTERVAL_MS);
}

/**
 * @param {number} factor
 * @param {number} clientX
 * @param {number} clientY
 */
function zoom(factor, clientX, clientY) {
  const { left, top, width, height } = picture.getBoundingClientRect();
  Object.assign(gesture, { factor: gesture.factor * factor, x: clientX - left - width / 2, y: top + height / 2 - clientY });
  sendSoon();
}

new ResizeObserver(sendSoon).observe(picture);

// On a page that scrolls, the wheel goes on scrolling it. A trackpad's pinch comes with Ctrl.
picture.addEventListener(
  "wheel",
  (event) => {
    if (!event.ctrlKey && document.documentElement.scrollHeight > innerHeight + 1) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_PER_WHEEL_LINE : 1);
    zoom(2 ** (-pixels / WHEEL_PIXELS_PER_DOUBLING), event.clientX, event.clientY);
  },
  { passive: false },
);

/** @type {Map<number, PointerEvent>} */
const pointers = new Map();
let dragging = false;

picture.addEventListener("pointerdown", (event) => {
  if (event.button === 0) pointers.set(event.pointerId, event);
  dragging = pointers.size > 1;
});
addEventListener("pointerup", ({ pointerId }) => pointers.delete(pointerId));
addEventListener("pointercancel", ({ pointerId }) => pointers.delete(pointerId));

/**
 * @param {PointerEvent} a
 * @param {PointerEvent} b
 */
const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

addEventListener("pointermove", (event) => {
  const before = pointers.get(event.pointerId);
  if (!before || (!dragging && apart(before, event) < DRAG_PIXELS)) return;
  dragging = true;
  pointers.set(event.pointerId, event);
  const other = [...pointers.values()].find((pointer) => pointer !== event);
  if (other) {
    const factor = Math.max(apart(event, other), 1) / Math.max(apart(before, other), 1);
    zoom(factor, (event.clientX + other.clientX) / 2, (event.clientY + other.clientY) / 2);
    return;
  }
  gesture.dx += event.clientX - before.clientX;
  gesture.dy -= event.clientY - before.clientY;
  gesture.shifted = event.shiftKey;
  sendSoon();
});

// It listens first, as the arrows without Shift are the page's keys for stepping.
addEventListener(
  "keydown",
  (event) => {
    if (event.key === "Escape" && menu.open) {
      menu.open = false;
      menu.querySelector("summary")?.focus();
    }
    const id = (event.shiftKey && CONTROL_OF_SHIFTED_KEY[event.key]) || CONTROL_OF_KEY[event.key.toLowerCase()];
    const typing = event.target instanceof Element && event.target.closest("[type=text], select, textarea, dialog[open]");
    if (!id || typing || !picture.clientWidth || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    element(id).click();
  },
  true,
);

addEventListener("pointerdown", ({ target }) => {
  if (target instanceof Node && !menu.contains(target)) menu.open = false;
});
