// A button may turn into another, or give way to one, between the halves of a double click. So a
// double click presses once, and so does a held Enter, except on a button marked `data-repeats`.

export {}; // which makes it a module to the type checker, too

const SAME_PRESS_MS = 1000; // whoever is still clicking after that means it

/** @param {Event} event */
const buttonOf = ({ target }) => (target instanceof Element ? target.closest("button") : null);

/** @type {HTMLButtonElement | null} */
let pressed = null;
let pressedAt = 0;

addEventListener(
  "click",
  (event) => {
    const button = buttonOf(event);
    const again = event.detail > 1 && event.timeStamp - pressedAt < SAME_PRESS_MS;
    if (again && pressed && !(button === pressed && "repeats" in button.dataset)) {
      event.preventDefault();
      event.stopImmediatePropagation();
      button?.blur(); // or Space would press it
    } else if (event.isTrusted) {
      [pressed, pressedAt] = [button, event.timeStamp];
    }
  },
  true,
);

addEventListener("keydown", (event) => {
  const button = buttonOf(event);
  if (event.repeat && event.key === "Enter" && button && !("repeats" in button.dataset)) event.preventDefault();
});
