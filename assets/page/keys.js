// The keyboard. dialogs.html lists these keys.
(() => {
  const SPEED_POSITIONS_PER_PRESS = 5;

  function changeSpeed(presses) {
    byId("speed").valueAsNumber += presses * SPEED_POSITIONS_PER_PRESS;
    worm.send("speed", byId("speed").value);
  }

  const send = (name) => () => worm.send(name);
  const press = (id) => () => byId(id).click();

  // By the elements that show what the keys act on. mixing.js has the crowd's keys.
  const KEYS = {
    "#panel-watch, #panel-debug, #panel-proof-states": {
      " ": send("play"),
      ArrowRight: send("step"),
      ArrowLeft: send("back"),
      r: send("reset"),
      "+": () => changeSpeed(1),
      "=": () => changeSpeed(1),
      "-": () => changeSpeed(-1),
    },
    "#panel-proof-paths": { " ": press("proof-play"), ArrowRight: press("proof-next"), ArrowLeft: press("proof-previous") },
    // A presenter's clicker sends Page Down and Page Up.
    "#lesson": { PageDown: press("lesson-on"), PageUp: press("lesson-back") },
    body: { p: press("present"), t: press("theme"), "?": press("help") },
  };

  function actionOf(key) {
    const onShow = (selector) => [...document.querySelectorAll(selector)].some((element) => !element.closest("[hidden]"));
    return Object.entries(KEYS).find(([selector, actions]) => key in actions && onShow(selector))?.[1][key];
  }

  // A control keeps the keys that it uses itself, but the clicker works wherever the focus was left.
  // The scrubber's arrows are the page's, which go a step at a time, and on past its end.
  worm.isKeyTaken = (target, key) => {
    if (document.querySelector("dialog[open]")) return true;
    if (key.startsWith("Page") || target.id === "scrub") return false;
    if (target.closest("[type=text], select, textarea")) return true;
    if (key === " ") return target.matches("button, summary, input:not([type=range]), [role=button]");
    return key.length > 1 && (target.type === "range" || (target.role === "tab" && key.startsWith("Arrow")));
  };

  // Otherwise Space would press again whichever button the mouse pressed last.
  document.addEventListener("click", ({ target, detail }) => detail && target.closest(":is(button, summary):not(dialog *)")?.blur(), true);

  document.addEventListener("keydown", (event) => {
    const action = actionOf(event.key.length === 1 ? event.key.toLowerCase() : event.key);
    if (!action || event.ctrlKey || event.metaKey || event.altKey || worm.isKeyTaken(event.target, event.key)) return;
    event.preventDefault();
    action();
  });
})();
