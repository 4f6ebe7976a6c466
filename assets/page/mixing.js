// Plays and scrubs a crowd's film, which explorer/visitor/film.py makes.
/* global worm */

/**
 * @typedef {object} Wall
 * @property {number} worms
 * @property {boolean} whole false if only the middle of the graph is drawn
 * @property {number[]} size
 * @property {number[][]} strokes
 * @property {string[]} occupied for each frame, a bit for each worm and stroke, in base 64
 * @property {number[][][][]} ends for each frame and worm, the points of its odd vertices
 *
 * @typedef {object} Film
 * @property {number} chains
 * @property {number[]} steps
 * @property {number[]} distance
 * @property {number[]} low
 * @property {number[]} high
 * @property {number} width of a bar, in edges
 * @property {number[]} equilibrium
 * @property {number[][]} shares
 * @property {number[][]} surplus
 * @property {Wall | null} wall
 *
 * @typedef {object} Bridge
 * @property {(name: string, value: unknown) => void} send
 * @property {(target: HTMLElement, key: string) => boolean} isKeyTaken
 * @property {Record<string, (element: HTMLElement, value: any) => void>} setters
 * @property {Record<"put", (element: HTMLElement, part: string, properties: object) => void>} plots
 */

const PLAYING_SECONDS = 14;
const LONGEST_FRAME_SECONDS = 0.9;
const HOLD_SECONDS = 1.5; // at each end, before it plays again
const WALL_GAP = 0.2; // of a worm's side
const DENSE_STROKES = 1000;

// @ts-expect-error: bridge.js is a classic script
const bridge = /** @type {Bridge} */ (worm);
const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const slider = /** @type {HTMLInputElement} */ (element("crowd-step"));
const canvas = /** @type {HTMLCanvasElement} */ (element("crowd-wall"));
const wantsStillness = matchMedia("(prefers-reduced-motion: reduce)").matches;

/** @type {Film | null} */
let film = null;
let filmText = "";
/** @type {Record<"delta", number> & Record<"steps", number | null>} */
let goal = { delta: 0.25, steps: null };
/** @type {number | null} the step that it is paused at */
let pausedAt = null;
let frame = 0;
let latestCue = 0;
let timer = 0;

const inSight = () => !element("panel-mixing").hidden;
const counted = (/** @type {number} */ number) => number.toLocaleString("en-US");
const lastOf = (/** @type {number[]} */ values) => values[values.length - 1];

/** @type {(plot: string, source: string, data: object) => void} */
const fill = (plot, source, data) => bridge.plots.put(element(`${plot}-plot`), source, { data });
/** @type {(plot: string, axis: string, start: number, end: number) => void} */
const setRange = (plot, axis, start, end) => bridge.plots.put(element(`${plot}-plot`), axis, { start, end });

/** The columns and rows that draw the worms largest. @type {(wall: Wall) => Record<string, number>} */
function arrangement({ worms, size }) {
  const gap = WALL_GAP * Math.max(...size);
  const [across, down] = size.map((side) => side + gap);
  const choices = Array.from({ length: worms }, (_, i) => i + 1).filter((columns) => worms % columns === 0);
  const scaleOf = (/** @type {number} */ columns) => Math.min(canvas.width / columns / across, (canvas.height * columns) / worms / down);
  const columns = choices.reduce((best, each) => (scaleOf(each) > scaleOf(best) ? each : best));
  return { columns, rows: worms / columns, scale: scaleOf(columns) };
}

function drawWall() {
  const pen = canvas.getContext("2d");
  [canvas.width, canvas.height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (!pen || !film?.wall || !canvas.width) return;
  const { worms, size, strokes, occupied, ends } = film.wall;
  const { columns, rows, scale } = arrangement(film.wall);
  const theme = getComputedStyle(canvas);
  const bits = atob(occupied[frame]);
  const pixel = devicePixelRatio / scale;
  const side = Math.max(...size);
  const lengths = strokes.map(([x0, y0, x1, y1]) => Math.hypot(x1 - x0, y1 - y0)).sort((a, b) => a - b);
  const roomy = Math.min(0.22 * lengths[lengths.length >> 1], (0.4 * side) / Math.sqrt(strokes.length));
  const bold = Math.min(Math.max(roomy, 1.2 * pixel), 5 * pixel);

  /** @type {(colour: string, width: number, lines: number[][]) => void} */
  const stroke = (colour, width, lines) => {
    Object.assign(pen, { strokeStyle: theme.getPropertyValue(`--${colour}`), lineWidth: width, lineCap: "round" });
    pen.beginPath();
    for (const [x0, y0, x1 = x0 + 0.01, y1 = y0] of lines) {
      pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
    }
    pen.stroke();
  };
  const [right, top] = size;
  const margin = 0.4 * WALL_GAP * side;
  for (let one = 0; one < worms; one++) {
    const x = (((one % columns) + 0.5) * canvas.width) / columns - (scale * right) / 2;
    const y = ((Math.floor(one / columns) + 0.5) * canvas.height) / rows + (scale * top) / 2;
    const isOccupied = (/** @type {number} */ bit) => (bits.charCodeAt(bit >> 3) >> (bit & 7)) & 1;
    pen.setTransform(scale, 0, 0, -scale, x, y);
    pen.fillStyle = theme.getPropertyValue("--desk");
    pen.beginPath();
    pen.roundRect(-margin, -margin, right + 2 * margin, top + 2 * margin, 4 * pixel);
    pen.fill();
    if (strokes.length <= DENSE_STROKES) stroke("outline", 0.4 * pixel, strokes);
    stroke("blue", bold, strokes.filter((_, i) => isOccupied(one * strokes.length + i)));
    stroke("vermilion", Math.max(2.4 * bold, 6 * pixel), ends[frame][one]);
  }
}

/** @param {Film} film */
function drawHistogram({ shares, surplus, equilibrium, width }) {
  const starts = equilibrium.map((_, bar) => bar * width - 0.5);
  const space = equilibrium.length > 80 ? 0 : 0.06 * width;
  fill("crowd", "bars", {
    left: starts.map((start) => start + space),
    right: starts.map((start) => start + width - space),
    matched: shares[frame].map((share, bar) => share - surplus[frame][bar]),
    share: shares[frame],
  });
  fill("crowd", "equilibrium", {
    edges: [...starts, lastOf(starts) + width].flatMap((start) => [start, start]),
    share: [0, ...equilibrium.flatMap((share) => [share, share]), 0],
  });
  setRange("crowd", "x", -0.5, lastOf(starts) + 1.5 * width);
  // Room for every later frame too, so that the axis does not shake with the noise.
  const tallest = Math.max(...equilibrium, ...shares.slice(frame).map((later) => Math.max(...later)));
  setRange("crowd", "y", 0, 1.08 * tallest);
}

/** @param {Film} film */
function drawDistance({ steps, distance, low, high }) {
  const soFar = (/** @type {number[]} */ values) => values.slice(0, frame + 1);
  const end = lastOf(steps);
  fill("mixing", "curve", { steps: soFar(steps), distance: soFar(distance), low: soFar(low), high: soFar(high) });
  fill("mixing", "now", { steps: [steps[frame]], distance: [distance[frame]] });
  fill("mixing", "level", { steps: [0, end], distance: [goal.delta, goal.delta] });
  fill("mixing", "level-name", { steps: [end], distance: [goal.delta], text: ["δ"], baseline: [goal.delta < 0.9 ? "bottom" : "top"] });
  const crossing = { steps: [goal.steps], distance: [goal.delta], text: ["mixing time"] };
  fill("mixing", "crossing", hasMixed(steps[frame]) ? crossing : {});
  setRange("mixing", "x", 0, 1.01 * end);
}

const hasMixed = (/** @type {number} */ step) => goal.steps !== null && step >= goal.steps;

/** @param {Film} film */
function caption({ steps, distance, low }) {
  const percent = Math.round(100 * distance[frame]);
  const share = low[frame] > 0 && (percent ? `${percent}%` : "Under 1%");
  const misplaced = share ? `${share} of the crowd is out of place` : "The crowd cannot be told from the equilibrium";
  if (steps[frame] === 0 && !hasMixed(0)) return `Every worm is the empty set. ${misplaced}.`;
  return hasMixed(steps[frame]) && share ? `${misplaced}. That is within δ, so it looks mixed.` : `${misplaced}.`;
}

/** @param {number} wanted */
function show(wanted) {
  if (!film) return;
  frame = Math.min(Math.max(wanted, 0), film.steps.length - 1);
  const step = film.steps[frame];
  slider.value = String(step);
  slider.ariaValueText = `Step ${counted(step)}. ${caption(film)}`;
  element("crowd-count").textContent = counted(step);
  element("crowd-caption").textContent = caption(film);
  drawWall();
  drawHistogram(film);
  drawDistance(film);
}

/** @param {number} step */
function frameNear(step) {
  const gaps = (film?.steps ?? [0]).map((each) => Math.abs(each - step));
  return gaps.indexOf(Math.min(...gaps));
}

function playOn() {
  clearTimeout(timer);
  if (!film || pausedAt !== null || !inSight()) return;
  const { steps } = film;
  const next = (frame + 1) % steps.length;
  const lasts = Math.min((PLAYING_SECONDS * (steps[next] - steps[frame])) / lastOf(steps), LONGEST_FRAME_SECONDS);
  const seconds = frame === 0 ? HOLD_SECONDS : next === 0 ? 2 * HOLD_SECONDS : lasts;
  timer = setTimeout(() => {
    show(next);
    playOn();
  }, 1000 * seconds);
}

/** Pause at a step, or with null play on. @param {number | null} step */
function standAt(step) {
  pausedAt = step;
  element("crowd-play").textContent = step === null ? "Pause" : "Play";
  if (step !== null) show(frameNear(step));
  playOn();
}

/** The server keeps the step, for links. @param {number | null} wanted a frame */
function choose(wanted) {
  if (!film) return;
  const last = film.steps.length - 1;
  if (wanted === null && frame === last) show(0);
  standAt(wanted === null ? null : film.steps[Math.min(Math.max(wanted, 0), last)]);
  bridge.send("crowd-step", String(pausedAt ?? ""));
}

function start() {
  if (!film) return;
  show(frame);
  standAt(pausedAt ?? (wantsStillness ? (goal.steps ?? lastOf(film.steps)) : null));
}

bridge.setters.film = (_, /** @type {string} */ text) => {
  if (text === filmText) return;
  [filmText, film, frame] = [text, text ? JSON.parse(text) : null, 0];
  clearTimeout(timer);
  if (!film) return;
  const { chains, steps, wall } = film;
  slider.max = String(lastOf(steps));
  element("crowd-size").textContent = counted(chains);
  const drawn = wall && `${wall.whole ? "Here are" : "Here is the middle of"} ${wall.worms} of them. Each moves on its own.`;
  element("crowd-shown").textContent = drawn ?? "This graph is too large to draw.";
  queueMicrotask(start); // after the rest of the message
};
bridge.setters.goal = (_, given) => {
  goal = given;
  show(frame);
};
bridge.setters.cue = (_, { number, step }) => {
  if (number === latestCue) return; // everything is sent again on reconnecting
  [latestCue, pausedAt] = [number, step];
  queueMicrotask(start);
};
bridge.setters.share = (bar, share) => (share === null ? bar.removeAttribute("value") : bar.setAttribute("value", share));

const playOrPause = () => choose(pausedAt === null ? frame : null);
/** @type {Record<string, () => void>} */
const KEYS = {
  " ": playOrPause,
  ArrowRight: () => choose(frame + 1),
  ArrowLeft: () => choose(frame - 1),
  Home: () => choose(0),
  End: () => choose(Infinity),
  r: () => choose(0),
};
/** @type {Record<string, () => void>} */
const SLIDER_KEYS = { ...KEYS, ArrowUp: KEYS.ArrowRight, ArrowDown: KEYS.ArrowLeft };

/** On this tab, the run's keys work the crowd. @param {KeyboardEvent} event */
function takeKey(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const action = (target === slider ? SLIDER_KEYS : KEYS)[key];
  const taken = target !== slider && bridge.isKeyTaken(target, key);
  if (!action || !slider.clientWidth || taken || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  event.stopPropagation();
  action();
}

element("crowd-play").addEventListener("click", playOrPause);
element("export").addEventListener("click", () => inSight() && choose(frame));
// The bridge sends the slider's value itself, once this has moved it onto a frame.
slider.addEventListener("input", () => standAt(film?.steps[frameNear(slider.valueAsNumber)] ?? 0));
document.addEventListener("keydown", takeKey, true);
new ResizeObserver(() => {
  drawWall();
  playOn();
}).observe(canvas);
new MutationObserver(drawWall).observe(document.documentElement, { attributeFilter: ["data-theme"] });
