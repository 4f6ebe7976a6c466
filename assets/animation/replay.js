// The recorded history. Nothing here decides a move: it only flips the edges that the kernel did.

async function inflated(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const reader = new ReadableStream({
    start(stream) {
      stream.enqueue(bytes);
      stream.close();
    },
  });
  const whole = new Response(reader.pipeThrough(new DecompressionStream("deflate")));
  return new Uint8Array(await whole.arrayBuffer());
}

// The inverse of `_packed` in explorer/animation.py.
function unpacked(bytes) {
  const count = bytes.length / 4;
  const column = new Int32Array(count);
  for (let row = 0, value = 0; row < count; row++) {
    let folded = 0;
    for (let byte = 0; byte < 4; byte++) folded |= bytes[byte * count + row] << (8 * byte);
    column[row] = value += (folded >>> 1) ^ -(folded & 1);
  }
  return column;
}

async function readRecording(text) {
  const recording = JSON.parse(text);
  recording.names = JSON.parse(new TextDecoder().decode(await inflated(recording.names)));
  if (recording.captions) recording.captions = JSON.parse(new TextDecoder().decode(await inflated(recording.captions)));
  for (const [name, packed] of Object.entries(recording.columns)) {
    recording.columns[name] = unpacked(await inflated(packed));
  }
  return recording;
}

class Replay {
  position = 0; // steps since the start of the stretch
  #made = 0; // proposals up to the position
  #columns;
  #names;

  constructor({ columns, names, ends }) {
    this.#columns = columns;
    this.#names = names;
    this.ends = new Set(ends);
    this.occupied = new Uint8Array(columns.from.length);
    for (const edge of columns.occupied) this.occupied[edge] = 1;
    this.occupiedCount = columns.occupied.length;
  }

  name(vertex) {
    return this.#names[vertex] ?? String(vertex);
  }

  // A flip undoes itself, so going back costs the same as going on.
  seek(position, onFlip) {
    const { step } = this.#columns;
    while (step[this.#made] <= position) this.#flip(this.#made++, onFlip);
    while (step[this.#made - 1] > position) this.#flip(--this.#made, onFlip);
    this.position = position;
  }

  // The proposal of the current step, or null if it had none.
  get move() {
    const { step, edge: edges, backwards, accepted: verdicts, from, to } = this.#columns;
    const row = this.#made - 1;
    if (step[row] !== this.position) return null;
    const edge = edges[row];
    const [u, v] = backwards[row] ? [to[edge], from[edge]] : [from[edge], to[edge]];
    return { edge, u, v, accepted: !!verdicts[row], adds: this.occupied[edge] === verdicts[row] };
  }

  // For each edge among the latest flips, how many flips ago it last changed.
  recentFlips(count) {
    const { edge, accepted } = this.#columns;
    const ages = new Map();
    for (let row = this.#made - 1, age = 0; row >= 0 && age < count; row--) {
      if (!accepted[row]) continue;
      if (!ages.has(edge[row])) ages.set(edge[row], age);
      age++;
    }
    return ages;
  }

  #flip(row, onFlip) {
    const { edge: edges, accepted, from, to } = this.#columns;
    if (!accepted[row]) return;
    const edge = edges[row];
    this.occupied[edge] ^= 1;
    this.occupiedCount += this.occupied[edge] ? 1 : -1;
    this.#changeParity(from[edge]);
    this.#changeParity(to[edge]);
    onFlip(edge);
  }

  #changeParity(vertex) {
    if (!this.ends.delete(vertex)) this.ends.add(vertex);
  }
}

// Another sampler's history, from explorer/exports/film.py. Its positions are frames.
class Film {
  position = 0;
  move = null;
  ends = new Set();
  #recording;

  constructor(recording) {
    const { columns, key } = (this.#recording = recording);
    this.occupied = new Uint8Array(columns.from.length);
    this.spins = key.spins ? new Uint8Array(columns.x.length) : null;
    this.#toggle(0, () => {});
  }

  name(vertex) {
    return this.#recording.names[vertex] ?? String(vertex);
  }

  get captions() {
    return this.#recording.captions[this.position];
  }

  seek(position, onFlip) {
    while (this.position < position) this.#toggle(++this.position, onFlip);
    while (this.position > position) this.#toggle(this.position--, onFlip);
  }

  // Bonds between spins are drawn afresh at each step, and leave no trail.
  recentFlips(count) {
    const ages = new Map();
    for (let frame = this.position, age = 0; frame > 0 && !this.spins; frame--) {
      const edges = this.#toggled("edges", frame);
      if (age + edges.length > count) break;
      for (const edge of edges) if (!ages.has(edge)) ages.set(edge, age);
      age += edges.length;
    }
    return ages;
  }

  #toggled(part, frame) {
    const { [part]: all, [`${part}SoFar`]: counts } = this.#recording.columns;
    return all.subarray(counts[frame - 1] ?? 0, counts[frame]);
  }

  #toggle(frame, onFlip) {
    for (const edge of this.#toggled("edges", frame)) {
      this.occupied[edge] ^= 1;
      onFlip(edge);
    }
    for (const vertex of this.#toggled("spins", frame)) this.spins[vertex] ^= 1;
    for (const vertex of this.#toggled("ends", frame)) if (!this.ends.delete(vertex)) this.ends.add(vertex);
  }
}
