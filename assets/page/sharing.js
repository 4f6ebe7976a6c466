// The Share dialog, and the keyboard.
(() => {
  const SPEED_POSITIONS_PER_PRESS = 5;
  const byId = (id) => document.getElementById(id);

  worm.calls.share = (query) => {
    byId("share-link").value = new URL(`?${query}`, location.href);
    byId("sharing").showModal();
    byId("share-link").select();
  };

  function changeSpeed(presses) {
    byId("speed").valueAsNumber += presses * SPEED_POSITIONS_PER_PRESS;
    worm.send("speed", byId("speed").value);
  }

  const actions = {
    " ": () => worm.send("play"),
    ArrowRight: () => worm.send("step"),
    ArrowLeft: () => worm.send("back"),
    r: () => worm.send("reset"),
    "+": () => changeSpeed(1),
    "=": () => changeSpeed(1),
    "-": () => changeSpeed(-1),
    "?": () => byId("keys").showModal(),
  };

  document.addEventListener("keydown", (event) => {
    const action = actions[event.key === "R" ? "r" : event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    // A control keeps the keys that it uses itself.
    const { target } = event;
    if (target.closest("input, select, textarea, dialog")) return;
    if (event.key === " " ? target.matches("button") : event.key.startsWith("Arrow") && target.role === "tab") return;
    event.preventDefault();
    action();
  });
})();
