// The browser's end of explorer/bridge.py. Controls are named by their ids.
const byId = (id) => document.getElementById(id);

const worm = (() => {
  const SLIDER_INTERVAL_MS = 80;
  let inbox = null;
  let sent = 0;
  let greeted = false;
  const waiting = [];

  function send(name, value = null) {
    if (inbox === null) waiting.push([name, value]);
    else inbox.tags = [JSON.stringify([++sent, name, value])];
  }

  function connect(bokehDocument) {
    inbox = bokehDocument.get_model_by_name("inbox");
    send("hello", !greeted && matchMedia("(prefers-reduced-motion: reduce)").matches);
    greeted = true;
    for (const message of waiting.splice(0)) send(...message);
  }

  // What the visitor does meanwhile is sent on connecting again.
  function disconnect() {
    inbox = null;
  }

  // Python writes t_rel. The hidden _ keeps the text as it was sent. Users' names are left alone.
  const SYMBOL = /(?<![\w'])(t_rel|t_mix|τ_int|T_c|β_c)(?![\w']|\.\w)/;
  const VERBATIM = "[data-verbatim], [data-captions], .stage .line, .unseen, option, textarea";
  function typeset(text) {
    return text.split(SYMBOL).map((piece, place) => {
      if (place % 2 === 0) return piece;
      const [letter, index] = piece.split("_");
      return make("span", {}, letter, make("span", { hidden: true }, "_"), make("sub", {}, index));
    });
  }

  // Where there can be no markup, as in a tooltip or an image.
  const LOWERED = {{ lowered_symbols | tojson }};
  const lowered = (text) => text.replace(new RegExp(SYMBOL, "g"), (symbol) => LOWERED[symbol]);

  const calls = {};
  const setters = {
    text(element, text) {
      if (SYMBOL.test(text) && !element.closest(VERBATIM)) element.replaceChildren(...typeset(text));
      else element.textContent = text;
    },
    title: (element, text) => (element.title = lowered(text)),
    html: (element, html) => (element.innerHTML = html),
    // A slider's value must come after its ends. With null, the visitor has moved it.
    scale: (slider, scale) => scale && Object.assign(slider, { min: scale[0], max: scale[1], step: scale[2], value: scale[3] }),
    value(element, value) {
      if (element.role === "tablist") worm.selectTab(byId(`tab-${value}`));
      else if (element.type === "checkbox") element.checked = value;
      else if (!element.matches("[type=range]:active")) element.value = value;
    },
  };

  function setAttribute(element, value, key) {
    const name = key.replaceAll("_", "-");
    if (value === false && !name.startsWith("aria")) element.removeAttribute(name);
    else element.setAttribute(name, value);
  }

  function set(element, properties) {
    for (const [key, value] of Object.entries(properties)) (setters[key] ?? setAttribute)(element, value, key);
  }

  function apply(changes) {
    for (const [name, properties] of Object.entries(changes)) {
      const [id, part] = name.split("/");
      const element = byId(id);
      const captioned = element.closest("[data-captions]")?.dataset.captions;
      if (part) worm.plots.put(element, part, properties);
      else if (captioned) worm.plots.caption(byId(`${captioned}-plot`), id, properties);
      else set(element, properties);
    }
  }

  const heldBack = [];
  function release() {
    const { timer, changes } = heldBack.shift();
    clearTimeout(timer);
    apply(changes);
  }
  calls.later = ({ seconds, changes }) => heldBack.push({ changes, timer: setTimeout(release, 1000 * seconds) });

  function receive(message) {
    if (inbox === null) return; // everything is sent again on connecting
    const [, visit, changes, requested] = JSON.parse(message);
    if (!worm.connection.accepts(visit)) return;
    while (heldBack.length) release();
    apply(changes);
    for (const [name, argument] of requested) calls[name](argument);
    answered = true;
  }

  // A slider marked `data-eager` skips the wait whenever the server has answered, and so keeps its pace.
  const slid = new Map();
  let answered = true;
  document.addEventListener("input", ({ target }) => {
    if (target.type !== "range") return;
    if ("eager" in target.dataset && answered) {
      answered = false;
      slid.delete(target);
      send(target.id, target.value);
      return;
    }
    if (!slid.has(target)) {
      setTimeout(() => {
        if (slid.has(target)) send(target.id, slid.get(target));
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
    const button = target.closest("button:not([data-local])");
    const name = button?.name || button?.id;
    if (name) send(name, button.value);
  });

  return { send, connect, disconnect, receive, calls, set, setters, typeset, lowered };
})();

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}
