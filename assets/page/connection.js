// Notice a lost connection, say so, and get the run back: the same one if the server still has it,
// or else a replay to the same step. Also keep the address bar and the history up to date.
worm.connection = (() => {
  const TICK_MS = 1500;
  const PINGS_BEFORE_WARNING = 4;
  const TRIES_BEFORE_RELOADING = 12; // with the server in reach, but not the run
  const ADDRESS_INTERVAL_MS = 350; // Safari refuses more than 100 changes in 30 s
  let visit = null;
  let closed = null;
  let unansweredPings = 0;
  let heardLately = false;
  let tries = 0;

  // The server makes a new run for a visitor it has forgotten, from the address they first came by.
  function accepts(name) {
    visit ??= name;
    if (name !== visit) {
      worm.disconnect();
      reload();
      return false;
    }
    heardLately = true;
    if (closed) dispatchEvent(new Event("reconnected"));
    unansweredPings = tries = 0;
    closed = null;
    if (!byId("connection").hidden) byId("connection").hidden = true;
    return true;
  }

  function lost(event) {
    closed = event;
    // Bokeh keeps the first fragments of a message that was cut short, and would join them to the next.
    const connection = event.connection?.deref();
    if (connection?._receiver) connection._receiver = new connection._receiver.constructor();
    worm.disconnect();
    byId("connection").hidden = false;
  }

  function reload() {
    const replay = byId("connection").dataset.replay;
    // An address with no step is that of a run that was playing.
    const playing = !new URLSearchParams(location.search).has("step");
    if (replay) history.replaceState(history.state, "", `?${replay}${playing ? "&play=1" : ""}`);
    location.reload();
  }

  worm.calls.pong = () => {};

  function fail({ text, forGood = false }) {
    if (byId("failure-close").hidden) return;
    byId("failure-text").textContent = text;
    byId("failure-close").hidden = forGood;
    byId("failure").hidden = false;
  }

  function failHere(error) {
    const cause = String(error?.message ?? error).replace(/\.$/, "");
    if (closed || cause.includes("ResizeObserver")) return;
    const text = `Something failed in this browser (${cause}). Reload the page. If it fails again, try an up-to-date Chrome or Firefox.`;
    if (byId("failure")) fail({ text });
    else addEventListener("DOMContentLoaded", () => fail({ text }));
  }

  worm.setters.failure = (_element, failure) => fail(failure);
  addEventListener("error", ({ error }) => error && failHere(error));
  addEventListener("unhandledrejection", ({ reason }) => failHere(reason));
  document.addEventListener("click", ({ target }) => {
    if (target.id === "failure-reload") reload();
    if (target.id === "failure-close") byId("failure").hidden = true;
  });

  async function recover() {
    byId("connection").hidden = false;
    try {
      await fetch("{{ bokeh_url }}", { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(TICK_MS) });
    } catch {
      return;
    }
    if (++tries > TRIES_BEFORE_RELOADING) reload();
    else closed?.reconnect();
  }

  setInterval(() => {
    if (visit === null) return;
    if (closed || unansweredPings >= PINGS_BEFORE_WARNING) recover();
    if (!closed && (!heardLately || document.hidden)) {
      unansweredPings++;
      worm.send("ping");
    }
    heardLately = false;
  }, TICK_MS);

  let nextAddress = null;
  let resting = false;
  let place = null; // unknown on arriving at an entry, which the next address then rewrites
  let travels = 0;

  function rewriteEntry() {
    if (nextAddress) history.replaceState(nextAddress.entry, "", `?${nextAddress.query}`);
    nextAddress = null;
  }

  function showAddress() {
    resting = nextAddress !== null;
    if (!resting) return;
    rewriteEntry();
    setTimeout(showAddress, ADDRESS_INTERVAL_MS);
  }

  worm.setters.address = (_element, address) => {
    if (address.travels !== travels) return; // it was sent before the server heard of Back or Forward
    if (place !== null && place !== address.entry.place) {
      rewriteEntry();
      history.pushState(address.entry, "", `?${address.query}`);
    } else {
      nextAddress = address;
      if (!resting) showAddress();
    }
    place = address.entry.place;
  };

  async function travel(query, own, ready) {
    place = nextAddress = null;
    const number = ++travels;
    await ready;
    if (number === travels) worm.send("travel", { query, own, travels });
  }

  addEventListener("popstate", ({ state }) => {
    if (!state?.place) return; // a link within the page
    travel(location.search.slice(1), state.own);
  });

  return { accepts, lost, travel };
})();
