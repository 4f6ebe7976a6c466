// The browser's end of explorer/bridge.py. Controls are named by their ids.
const worm = (() => {
  const SLIDER_INTERVAL_MS = 80;
  let inbox = null;
  let sent = 0;
  let unanswered = null;
  const early = [];

  function send(name, value = null) {
    if (inbox === null) early.push([name, value]);
    else inbox.tags = [JSON.stringify([++sent, name, value])];
  }

  function connect(model) {
    inbox = model;
    send("hello");
    for (const message of early.splice(0)) send(...message);
  }

  function setProperty(element, key, value) {
    if (key === "text") element.textContent = value;
    else if (key === "html") element.innerHTML = value;
    else if (key === "address") history.replaceState(null, "", `?${value}`);
    else if (key === "selected") calls.selectTab(value);
    else if (key === "checked") element.checked = value;
    else if (key === "value") {
      if (!element.matches("[type=range]:active")) element.value = value;
    } else if (value === false && !key.startsWith("aria")) {
      element.removeAttribute(key.replaceAll("_", "-"));
    } else element.setAttribute(key.replaceAll("_", "-"), value);
  }

  function unpack(_key, value) {
    if (value?.packed === undefined) return value;
    const text = atob(value.packed);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return Bokeh.require("core/util/ndarray").ndarray(bytes.buffer, value);
  }

  function receive(message) {
    if (inbox === null) return; // everything is sent again on connecting
    const [, changes, requested] = JSON.parse(message, unpack);
    for (const [id, properties] of Object.entries(changes)) {
      if (id.startsWith("@")) {
        inbox.document.get_model_by_id(id.slice(1))?.setv(properties, { sync: false });
        continue;
      }
      const element = document.getElementById(id);
      for (const [key, value] of Object.entries(properties)) setProperty(element, key, value);
    }
    for (const [name, argument] of requested) calls[name](argument);
  }

  const calls = {
    // A hidden tab paints nothing and so never answers, which tells the server to ease off.
    frame(number) {
      document.body.classList.add("live");
      if (unanswered === null) {
        requestAnimationFrame(() => {
          send("drawn", unanswered);
          unanswered = null;
        });
      }
      unanswered = number;
    },
  };

  const slid = new Map();
  document.addEventListener("input", ({ target }) => {
    if (target.type !== "range") return;
    if (!slid.has(target)) {
      setTimeout(() => {
        send(target.id, slid.get(target));
        slid.delete(target);
      }, SLIDER_INTERVAL_MS);
    }
    slid.set(target, target.value);
  });
  document.addEventListener("change", ({ target }) => {
    if (!target.id || target.type === "range" || "local" in target.dataset) return;
    send(target.id, target.type === "checkbox" ? target.checked : target.value);
  });
  document.addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    const name = button?.name || button?.id;
    if (name) send(name, button.value);
  });

  return { send, connect, receive, calls };
})();
