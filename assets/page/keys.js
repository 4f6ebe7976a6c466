// The keyboard. dialogs.html lists these keys.
(() => {
  const SPEED_POSITIONS_PER_PRESS = 5;

  function changeSpeed(presses) {
    byId("speed").valueAsNumber += presses * SPEED_POSITIONS_PER_PRESS;
    worm.send("speed", byId("speed").value);
  }

  // A presenter's clicker sends Page Down and Page Up.
  const inLesson = (id) => () => (byId("lesson").hidden ? false : byId(id).click());

  const actions = {
    " ": () => worm.send("play"),
    ArrowRight: () => worm.send("step"),
    ArrowLeft: () => worm.send("back"),
    r: () => worm.send("reset"),
    "+": () => changeSpeed(1),
    "=": () => changeSpeed(1),
    "-": () => changeSpeed(-1),
    p: () => byId("present").click(),
    t: () => byId("theme").click(),
    PageDown: inLesson("lesson-on"),
    PageUp: inLesson("lesson-back"),
    "?": () => byId("help").click(),
  };

  // A control keeps the keys that it uses itself.
  function isTakenBy(target, key) {
    if (target.closest("[type=text], select, textarea, dialog[open]")) return true;
    if (key === " ") return target.matches("button, summary, input, [role=button]") && !target.closest("dialog");
    return key.length > 1 && (target.type === "range" || (target.role === "tab" && key.startsWith("Arrow")));
  }

  // Otherwise Space would press again whichever button the mouse pressed last.
  document.addEventListener("click", ({ target, detail }) => detail && target.closest(":is(button, summary):not(dialog *)")?.blur(), true);

  document.addEventListener("keydown", (event) => {
    const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || isTakenBy(event.target, event.key)) return;
    if (action() !== false) event.preventDefault();
  });
})();
