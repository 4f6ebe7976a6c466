// An exported plot, with all that it needs away from the page: a title, what it is of, and a key.
// It is laid out once, as SVG, and a PNG is a picture of that.

/**
 * @typedef {object} Sample A key's mark, as the page's style sheet draws it.
 * @property {string} colour
 * @property {"line" | "dot" | "square" | "hatch"} shape
 * @property {number} thickness
 * @property {string} dashes
 *
 * @typedef {object} Words
 * @property {string} title
 * @property {string[]} lines
 * @property {Array<{ text: string, colour: string, sample: Sample | null }>} key
 * @property {string} note
 *
 * @typedef {Record<"paper" | "ink" | "muted", string>} Colours
 */

const WIDTH = 1400;
const MARGIN = 30;
const LINE = 38;
const SAMPLE_WIDTH = 40;
const FAMILY = "system-ui, sans-serif";
const TITLE = { "font-size": 32, "font-weight": 600 };
const BODY = { "font-size": 24, "font-weight": 400 };
const INNER = WIDTH - 2 * MARGIN;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * @param {string} text
 * @param {typeof BODY} font
 */
function widthOf(text, font) {
  const pen = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  pen.font = `${font["font-weight"]} ${font["font-size"]}px ${FAMILY}`;
  return pen.measureText(text).width;
}

/**
 * @param {string} text
 * @param {typeof BODY} font
 * @param {number} room
 */
function wrapped(text, font, room) {
  /** @type {string[]} */
  const lines = [];
  for (const word of text.match(/[^ ]{1,50}/gu) ?? []) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && widthOf(longer, font) <= room) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/**
 * @param {Sample} sample
 * @param {number} x
 * @param {number} y
 */
function drawn({ shape: kind, colour, thickness, dashes }, x, y) {
  const middle = x + SAMPLE_WIDTH / 2;
  if (kind === "dot") return shape("circle", { cx: middle, cy: y, r: thickness / 2, fill: colour });
  if (kind === "square") return shape("rect", { x: middle - thickness / 2, y: y - thickness / 2, width: thickness, height: thickness, fill: colour });
  if (kind === "hatch") return shape("path", { d: `M${x} ${y + 10}${"l16 -20m-8 20".repeat(4)}`, stroke: colour, "stroke-width": 1.5 });
  return shape("path", { d: `M${x} ${y}h${SAMPLE_WIDTH}`, stroke: colour, "stroke-width": thickness, "stroke-dasharray": dashes });
}

/**
 * @param {SVGElement | HTMLCanvasElement} figure It is drawn as wide as the margins allow.
 * @param {number} height
 * @param {Words} words
 * @param {Colours} colours
 */
function compose(figure, height, { title, lines, key, note }, { paper, ink, muted }) {
  const poster = shape("svg", { "font-family": FAMILY }, shape("title", {}, title), shape("rect", { width: "100%", height: "100%", fill: paper }));
  poster.setAttributeNS("http://www.w3.org/XML/1998/namespace", "xml:space", "preserve"); // labels are placed with spaces
  let top = MARGIN - 8;

  /** @type {(text: string, fill: string, font?: typeof BODY, x?: number) => void} */
  const write = (text, fill, font = BODY, x = MARGIN) => {
    for (const line of wrapped(text, font, WIDTH - MARGIN - x)) poster.append(shape("text", { x, y: (top += LINE) - 10, fill, ...font }, line));
  };

  write(title, ink, TITLE);
  for (const line of lines) write(line, muted);
  const picture = figure instanceof HTMLCanvasElement ? shape("image", { href: figure.toDataURL(), width: INNER, height }) : figure;
  poster.append(shape("g", { transform: `translate(${MARGIN} ${top + 10})` }, picture));
  top += height + 20;

  let x = Infinity;
  for (const { text, colour, sample } of key) {
    const indent = sample ? SAMPLE_WIDTH + 8 : 0;
    const width = indent + widthOf(text, BODY);
    if (x + width > WIDTH - MARGIN) x = MARGIN;
    else top -= LINE;
    if (sample) poster.append(drawn(sample, x, top + LINE - 18));
    write(text, colour, BODY, x + indent);
    x += width + 30;
  }
  write(note, muted);
  const size = { width: WIDTH, height: top + MARGIN, viewBox: `0 0 ${WIDTH} ${top + MARGIN}` };
  for (const [name, value] of Object.entries(size)) poster.setAttribute(name, String(value));
  return new Blob([new XMLSerializer().serializeToString(poster)], { type: "image/svg+xml" });
}

/**
 * @param {Blob} svg
 * @returns {Promise<Blob | null>}
 */
async function rasterised(svg) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  canvas.getContext("2d")?.drawImage(image, 0, 0);
  URL.revokeObjectURL(image.src);
  return new Promise((done) => canvas.toBlob(done));
}

export const poster = { figureWidth: INNER, compose, rasterised };
Object.assign(window, { poster }); // for exports.js, which is no module
