// The clock, the controls and the captions. Users' text reaches the page only as textContent.

const MAX_CAPTIONED_SPEED = 8; // past it, single moves flash by too fast to read
const REST_SECONDS = 1.2; // on the last step, so that the jump back is not taken for a move
const MAX_FRAME_SECONDS = 0.25; // a hidden slide gets no frames, and should resume where it was
const NO_BREAK = "\u2060";
const SPEEDS = [0, 1, 2, 3, 4, 5].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power));

const element = (id) => document.getElementById(id);
const grouped = (number) => number.toLocaleString("en", { maximumSignificantDigits: 21 });
const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

function describeState(replay) {
  const edges = `${counted(replay.occupiedCount, "edge")} occupied`;
  if (!replay.ends.size) return `Closed: no odd vertex; ${edges}.`;
  const names = [...replay.ends].sort((a, b) => a - b).map((end) => replay.name(end));
  return `Open: ends at ${names.join(" and ")}; ${edges}.`;
}

function describeMove(replay, flipsOnly) {
  const { move, ends } = replay;
  if (!replay.position) return "";
  if (!move) return flipsOnly ? "No flip: a hold or a rejection." : "Hold: the lazy coin says to stay put.";
  const joinsTheEnds = ends.has(move.u) && ends.has(move.v);
  const [ifClosed, ifJoining, otherwise] = move.accepted
    ? ["The worm closes", "The worm opens", "An end moves"]
    : ["The worm stays closed", "The worm stays open", "No move"];
  const outcome = !ends.size ? ifClosed : joinsTheEnds ? ifJoining : otherwise;
  const edge = `${replay.name(move.u)}–${NO_BREAK}${replay.name(move.v)}`;
  const action = `${move.adds ? "adding" : "removing"} ${edge}`;
  return `${outcome}: ${action} was ${move.accepted ? "accepted" : "rejected"}.`;
}

class Player {
  #recording;
  #speed;
  #playing = false;
  #clock = 0; // in steps, with the fraction that has not yet been shown
  #frame = 0;

  constructor(recording) {
    this.#recording = recording;
    this.#speed = recording.speed;
    this.replay = recording.captions ? new Film(recording) : new Replay(recording);
    this.picture = new Picture(element("stage"), recording, this.replay);
    element("rejected-key").hidden = recording.flipsOnly ?? true;
    document.body.classList.toggle("tiles", this.picture.tilesSpins);
    this.#connectControls();
    this.#followTheScreen();
    this.#setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  #connectControls() {
    const { steps, speed, every = 1 } = this.#recording;
    const offered = new Set([speed, ...SPEEDS.filter((each) => each <= Math.max(steps, 10))]);
    for (const each of [...offered].sort((a, b) => a - b)) {
      const words = `${counted(Number((each * every).toPrecision(3)), "step")}/s`;
      element("speed").add(new Option(words, each, false, each === speed));
    }
    element("speed").onchange = ({ target }) => {
      this.#speed = Number(target.value);
      this.#clock = this.replay.position;
      this.#show();
    };
    const toggle = () => this.#setPlaying(!this.#playing);
    const back = () => this.#stopAt(this.replay.position - 1);
    const forward = () => this.#stopAt(this.replay.position + 1);
    element("play").onclick = element("stage").onclick = ({ detail }) => detail !== 2 && toggle();
    element("back").onclick = back;
    element("forward").onclick = forward;
    element("scrubber").oninput = ({ target }) => this.#stopAt(target.valueAsNumber);
    const keys = {
      " ": toggle,
      ArrowLeft: back,
      ArrowRight: forward,
      Home: () => this.#stopAt(0),
      End: () => this.#stopAt(steps),
    };
    document.onkeydown = (event) => {
      const controlsOwnKey = event.target.matches(event.key === " " ? "button, select" : "select");
      if (controlsOwnKey || event.altKey || event.ctrlKey || event.metaKey || !keys[event.key]) return;
      event.preventDefault();
      keys[event.key]();
    };
  }

  #followTheScreen() {
    const refit = () => {
      this.picture.fit();
      this.#show();
    };
    // Moving to a projector can change the density and leave the size as it was.
    const watchDensity = () => {
      const changed = () => {
        refit();
        watchDensity();
      };
      matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", changed, { once: true });
    };
    watchDensity();
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refit);
    new ResizeObserver(() => {
      refit();
      document.body.classList.add("ready");
    }).observe(element("stage"));
  }

  #setPlaying(playing) {
    this.#playing = playing;
    element("play").textContent = playing ? "Pause" : "Play";
    element("captions").setAttribute("aria-live", playing ? "off" : "polite");
    cancelAnimationFrame(this.#frame);
    if (playing) this.#frame = requestAnimationFrame((now) => this.#tick(now, now));
    this.#show();
  }

  #stopAt(position) {
    this.#clock = clamp(position, 0, this.#recording.steps);
    this.replay.seek(this.#clock, this.picture.flipped);
    this.#setPlaying(false);
  }

  #tick(now, before) {
    const { steps } = this.#recording;
    this.#clock += this.#speed * Math.min((now - before) / 1000, MAX_FRAME_SECONDS);
    if (this.#clock > steps + 1 + REST_SECONDS * this.#speed) this.#clock = 0;
    const position = Math.min(Math.floor(this.#clock), steps);
    if (position !== this.replay.position) {
      this.replay.seek(position, this.picture.flipped);
      this.#show();
    }
    this.#frame = requestAnimationFrame((next) => this.#tick(next, now));
  }

  #show() {
    const { replay } = this;
    const slow = !this.#playing || this.#speed <= MAX_CAPTIONED_SPEED;
    const step = `Step ${grouped(BigInt(this.#recording.first) + BigInt(replay.position * (this.#recording.every ?? 1)))}`;
    const [state, move] = replay.captions ?? [describeState(replay), describeMove(replay, this.#recording.flipsOnly)];
    element("step").textContent = step;
    element("state").textContent = state;
    element("move").textContent = slow ? move : "";
    element("scrubber").value = replay.position;
    // A screen reader would otherwise read out a focused scrubber in every frame.
    element("scrubber").setAttribute("aria-valuetext", this.#playing ? "Playing" : step);
    this.picture.draw(slow ? replay.move : null);
  }
}

readRecording(element("recording").textContent).then(
  (recording) => (window.player = new Player(recording)),
  () => (element("state").textContent = "This file is damaged, or the browser is too old to play it."),
);
