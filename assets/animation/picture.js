// Stacked canvases, so that a frame repaints only what moves.

const FADING_FLIPS = 12;
const FADE = 0.78;
const MAX_NAMED_VERTICES = 60;
const PIXELS_PER_NAME = 9;
const MAX_DOTTED_CELLS = 600;
const MIN_GRID_PIXELS = 3.5; // vacant edges any closer would only make moiré
const MIN_TILED_EDGES = 4000;
const TILE_PIXELS = 48;
const COLOURS = ["ink", "muted", "faint", "paper", "blue", "green", "vermilion", "purple", "up", "down"];

// Rows of (x0, y0, x1, y1). Edge e is row e, and one that wraps has a second stub further on.
function strokesOf({ x, y, from, to, wrapping, stubs }) {
  const corners = new Float32Array(4 * (from.length + wrapping.length));
  const secondStubs = new Map();
  for (let edge = 0; edge < from.length; edge++) {
    corners[4 * edge] = x[from[edge]];
    corners[4 * edge + 1] = y[from[edge]];
    corners[4 * edge + 2] = x[to[edge]];
    corners[4 * edge + 3] = y[to[edge]];
  }
  wrapping.forEach((edge, i) => {
    secondStubs.set(edge, from.length + i);
    corners.set(stubs.subarray(8 * i, 8 * i + 4), 4 * edge);
    corners.set(stubs.subarray(8 * i + 4, 8 * i + 8), 4 * (from.length + i));
  });
  return { corners, secondStubs };
}

// All lengths are in the screen's own pixels.
class Picture {
  #stage;
  #recording;
  #replay;
  #layers = {};
  #colours = {};
  #corners;
  #secondStubs;
  #extent = [1, 1];
  #view = null; // while the stage has no size, as on a hidden slide
  #labels = [];
  #tiles = [];
  #stale = new Set();

  constructor(stage, recording, replay) {
    this.#stage = stage;
    this.#recording = recording;
    this.#replay = replay;
    for (const canvas of stage.children) this.#layers[canvas.id] = canvas.getContext("2d");
    ({ corners: this.#corners, secondStubs: this.#secondStubs } = strokesOf(recording.columns));
    this.#corners.forEach((value, i) => {
      if (value > this.#extent[i % 2]) this.#extent[i % 2] = value;
    });
  }

  // Call it whenever the size, the pixel density or the colours change.
  fit() {
    const box = this.#stage.getBoundingClientRect();
    const [width, height] = [box.width, box.height].map((side) => Math.round(side * devicePixelRatio));
    this.#view = width && height ? this.#viewFor(width, height) : null;
    if (!this.#view) return;
    const style = getComputedStyle(this.#stage);
    for (const name of COLOURS) this.#colours[name] = style.getPropertyValue(`--${name}`);
    for (const { canvas } of Object.values(this.#layers)) Object.assign(canvas, { width, height });
    this.#drawGraph();
    this.#placeLabels();
    this.#cutIntoTiles();
  }

  flipped = (edge) => {
    if (!this.#view || this.#stale.size === this.#tiles.length) return;
    for (const stroke of this.#strokesOf(edge)) {
      this.#forTilesUnder(stroke, (tile) => this.#stale.add(tile));
    }
  };

  // `move` is a proposal to point out, or null.
  draw(move) {
    if (!this.#view) return;
    for (const tile of this.#stale) this.#drawOccupied(tile);
    this.#stale.clear();
    if (this.#replay.spins) this.#drawSpins();
    this.#drawTrail();
    const pen = this.#cleared("marks");
    if (move && !move.accepted) this.#drawRejection(pen, move.edge);
    this.#drawEnds(pen);
    this.#drawPair(pen);
    this.#drawLabels(pen);
  }

  get tilesSpins() {
    return this.#recording.lattice && this.#recording.columns.x.length > MAX_DOTTED_CELLS;
  }

  place(vertex) {
    const { x, y } = this.#recording.columns;
    return [this.#x(x[vertex]), this.#y(y[vertex])];
  }

  #viewFor(width, height) {
    const { x, from } = this.#recording.columns;
    const [across, up] = this.#extent;
    const side = Math.min(width, height);
    const text = Math.max(12 * devicePixelRatio, side / 34);
    const named = x.length <= Math.min(MAX_NAMED_VERTICES, side / devicePixelRatio / PIXELS_PER_NAME);
    const margin = Math.min(side / 4, text * (named ? 2.2 : 0.9));
    const scale = Math.min((width - 2 * margin) / across, (height - 2 * margin) / up);
    const span = Math.max(side / 2, scale * Math.sqrt(across * up));
    const spacing = span / Math.sqrt(Math.max(x.length, from.length / 2));
    const thinnest = Math.min(0.6 * spacing, 1.6 * devicePixelRatio);
    const line = Math.max(thinnest, Math.min(0.18 * spacing, side / 75));
    const [left, bottom] = [(width - scale * across) / 2, (height + scale * up) / 2];
    const tiled = this.#recording.lattice && from.length >= MIN_TILED_EDGES;
    const tile = tiled ? TILE_PIXELS : Math.max(width, height);
    const [end, diamond] = [Math.max(0.36 * text, 1.4 * line), Math.max(0.55 * text, 2.2 * line)];
    return { width, height, scale, left, bottom, spacing, line, end, diamond, text, named, tile };
  }

  #x(x) {
    return this.#view.left + this.#view.scale * x;
  }

  #y(y) {
    return this.#view.bottom - this.#view.scale * y;
  }

  #strokesOf(edge) {
    return this.#secondStubs.has(edge) ? [edge, this.#secondStubs.get(edge)] : [edge];
  }

  #endsOf(stroke) {
    const [corners, at] = [this.#corners, 4 * stroke];
    return [this.#x(corners[at]), this.#y(corners[at + 1]), this.#x(corners[at + 2]), this.#y(corners[at + 3])];
  }

  #cleared(layer) {
    this.#layers[layer].clearRect(0, 0, this.#view.width, this.#view.height);
    return this.#layers[layer];
  }

  // One path for each stroke: a single path with thousands of crossings is far slower to fill.
  #stroke(pen, strokes, colour, lineWidth, dashes = []) {
    Object.assign(pen, { strokeStyle: this.#colours[colour], lineWidth, lineCap: "round" });
    pen.setLineDash(dashes);
    for (const stroke of strokes) {
      const [x0, y0, x1, y1] = this.#endsOf(stroke);
      pen.beginPath();
      pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  #disc(pen, vertex, radius, colour) {
    pen.fillStyle = this.#colours[colour];
    pen.beginPath();
    pen.arc(...this.place(vertex), radius, 0, 2 * Math.PI);
    pen.fill();
  }

  #drawGraph() {
    const pen = this.#layers.graph;
    const { lattice, columns } = this.#recording;
    const { spacing, line, scale, left, bottom } = this.#view;
    if (lattice && spacing < MIN_GRID_PIXELS) {
      Object.assign(pen, { fillStyle: this.#colours.faint, globalAlpha: 0.3 });
      pen.fillRect(left, bottom, scale * this.#extent[0], -scale * this.#extent[1]);
      return;
    }
    const strokes = new Array(this.#corners.length / 4).keys();
    this.#stroke(pen, strokes, "faint", Math.max(0.5, 0.3 * line));
    if (lattice && columns.x.length > MAX_DOTTED_CELLS) return;
    const radius = (this.#view.named ? 0.75 : 0.45) * line;
    for (const vertex of columns.x.keys()) this.#disc(pen, vertex, radius, "muted");
  }

  // A large lattice is too slow to stroke in every frame, but a flip touches only a tile or two.
  #cutIntoTiles() {
    const { width, height, tile } = this.#view;
    this.#tiles = [];
    for (let top = 0; top < height; top += tile) {
      for (let left = 0; left < width; left += tile) this.#tiles.push({ left, top, strokes: [] });
    }
    for (let stroke = 0; stroke < this.#corners.length / 4; stroke++) {
      this.#forTilesUnder(stroke, ({ strokes }) => strokes.push(stroke));
    }
    this.#stale = new Set(this.#tiles);
  }

  #forTilesUnder(stroke, visit) {
    const { width, height, tile, line } = this.#view;
    const [x0, y0, x1, y1] = this.#endsOf(stroke);
    const reach = line / 2 + 1;
    const index = (pixel, size) => Math.floor(clamp(pixel, 0, size - 1) / tile);
    const [left, right] = [index(Math.min(x0, x1) - reach, width), index(Math.max(x0, x1) + reach, width)];
    const [top, bottom] = [index(Math.min(y0, y1) - reach, height), index(Math.max(y0, y1) + reach, height)];
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        visit(this.#tiles[row * Math.ceil(width / tile) + column]);
      }
    }
  }

  #drawOccupied({ left, top, strokes }) {
    const pen = this.#layers.occupied;
    const { tile, line } = this.#view;
    const { occupied } = this.#replay;
    const { wrapping } = this.#recording.columns;
    const edgeOf = (stroke) => (stroke < occupied.length ? stroke : wrapping[stroke - occupied.length]);
    pen.save();
    pen.beginPath();
    pen.rect(left, top, tile, tile);
    pen.clip();
    pen.clearRect(left, top, tile, tile);
    this.#stroke(pen, strokes.filter((stroke) => occupied[edgeOf(stroke)]), "blue", line);
    pen.restore();
  }

  // Arrowheads where there is room, and else tiles.
  #drawSpins() {
    const pen = this.#cleared("spins");
    const { spacing, line } = this.#view;
    const { spins } = this.#replay;
    const tiled = this.tilesSpins;
    const half = tiled ? spacing / 2 + 0.3 : Math.min(0.45 * spacing, 2.6 * line);
    for (const [up, colour] of ["down", "up"].entries()) {
      pen.fillStyle = this.#colours[colour];
      for (let vertex = 0; vertex < spins.length; vertex++) {
        if (spins[vertex] !== up) continue;
        const [x, y] = this.place(vertex);
        const tip = up ? -half : half;
        if (tiled) pen.fillRect(x - half, y - half, 2 * half, 2 * half);
        else pen.fill(new Path2D(`M${x} ${y + 1.2 * tip}L${x - half} ${y - 0.7 * tip}h${2 * half}z`));
      }
    }
  }

  #drawTrail() {
    const pen = this.#cleared("trail");
    const { line } = this.#view;
    for (const [edge, age] of this.#replay.recentFlips(FADING_FLIPS)) {
      pen.globalAlpha = FADE ** age;
      if (this.#replay.occupied[edge]) this.#stroke(pen, this.#strokesOf(edge), "green", 2.3 * line);
      else this.#stroke(pen, this.#strokesOf(edge), "purple", line, [0, 1.5 * line]);
    }
  }

  #drawRejection(pen, edge) {
    const { line, text, spacing, end } = this.#view;
    if (spacing < end) return; // the end would cover it
    this.#stroke(pen, this.#strokesOf(edge), "ink", 0.35 * line, [0.7 * line, line]);
    const [x0, y0, x1, y1] = this.#endsOf(edge);
    const [x, y, arm] = [(x0 + x1) / 2, (y0 + y1) / 2, 0.36 * text];
    pen.lineWidth = text / 6;
    pen.beginPath();
    for (const slope of [-1, 1]) {
      pen.moveTo(x - arm, y - slope * arm);
      pen.lineTo(x + arm, y + slope * arm);
    }
    pen.stroke();
  }

  #drawEnds(pen) {
    const { end, text } = this.#view;
    for (const vertex of this.#replay.ends) {
      this.#disc(pen, vertex, end + text / 10, "paper");
      this.#disc(pen, vertex, end, "vermilion");
    }
  }

  #drawPair(pen) {
    const { diamond, text } = this.#view;
    Object.assign(pen, { strokeStyle: this.#colours.ink, lineWidth: text / 9, lineJoin: "round" });
    for (const [x, y] of this.#recording.pair.map((vertex) => this.place(vertex))) {
      pen.beginPath();
      pen.moveTo(x - 0.8 * diamond, y);
      pen.lineTo(x, y - diamond);
      pen.lineTo(x + 0.8 * diamond, y);
      pen.lineTo(x, y + diamond);
      pen.closePath();
      pen.stroke();
    }
  }

  #placeLabels() {
    const pen = this.#layers.marks;
    const { named, text, end, diamond } = this.#view;
    const { pair, columns } = this.#recording;
    const vertices = named ? [...columns.x.keys()] : pair;
    const strokes = Array.from({ length: named ? this.#corners.length / 4 : 0 }, (_, i) => this.#endsOf(i));
    const radius = (vertex) => (pair.includes(vertex) ? diamond : end);
    const boxAt = (vertex, halfWidth, halfHeight) => {
      const [x, y] = this.place(vertex);
      return { x, y, halfWidth, halfHeight };
    };
    const dots = vertices.map((vertex) => boxAt(vertex, 0.7 * radius(vertex), 0.7 * radius(vertex)));
    const add = (vertex, words, size, colour, style = "") => {
      const font = (pen.font = `${style} ${size}px system-ui, sans-serif`);
      const box = boxAt(vertex, pen.measureText(words).width / 2 + 1, 0.45 * size);
      const label = { ...box, gap: 1.1 * radius(vertex), words, font, colour };
      this.#labels.push(clearestSpot(label, dots, this.#labels, strokes, this.#view));
    };
    this.#labels = [];
    pair.forEach((vertex, i) => add(vertex, "uv"[i], 1.25 * text, "ink", "italic bold"));
    if (named) for (const vertex of vertices) add(vertex, this.#replay.name(vertex), 0.9 * text, "muted");
  }

  // A rim keeps them legible over edges.
  #drawLabels(pen) {
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
    Object.assign(pen, { strokeStyle: this.#colours.paper, lineWidth: this.#view.text / 5 });
    for (const { words, x, y, font, colour } of this.#labels) {
      Object.assign(pen, { font, fillStyle: this.#colours[colour] });
      pen.strokeText(words, x, y);
      pen.fillText(words, x, y);
    }
  }
}

function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}
