// Each label takes the clearest of a few spots around its vertex. Boxes are centres and half-sizes.

const LABEL_DIRECTIONS = 16;
const CLASH_COST = 6; // in edges crossed: text over text or over a vertex cannot be read

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const overlap = (a, b) =>
  Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth && Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight;

function crosses([x0, y0, x1, y1], box) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const around = { x: x0 + dx / 2, y: y0 + dy / 2, halfWidth: Math.abs(dx) / 2, halfHeight: Math.abs(dy) / 2 };
  const offLine = Math.abs(dx * (box.y - y0) - dy * (box.x - x0));
  return overlap(around, box) && offLine < Math.abs(dx) * box.halfHeight + Math.abs(dy) * box.halfWidth;
}

// `label` is a box centred on its vertex. It moves out until it is `gap` clear of it.
function clearestSpot(label, vertices, labels, strokes, { width, height }) {
  const { gap, halfWidth, halfHeight } = label;
  let best = { cost: Infinity };
  for (let turn = 0; turn < LABEL_DIRECTIONS; turn++) {
    const angle = 2 * Math.PI * (turn / LABEL_DIRECTIONS - 1 / 8); // ties go to the upper right
    const [across, down] = [Math.cos(angle), Math.sin(angle)];
    const x = label.x + gap * across + halfWidth * clamp(1.3 * across, -1, 1);
    const y = label.y + gap * down + halfHeight * clamp(1.3 * down, -1, 1);
    const spot = { ...label, x: clamp(x, halfWidth, width - halfWidth), y: clamp(y, halfHeight, height - halfHeight) };
    const covered = [...vertices, ...labels].filter((box) => overlap(box, spot)).length;
    const misleading = vertices.some((vertex) => distance(vertex, spot) < distance(label, spot));
    const clashes = covered + misleading + (spot.x !== x || spot.y !== y);
    const cost = CLASH_COST * clashes + strokes.filter((stroke) => crosses(stroke, spot)).length;
    if (cost < best.cost) best = { ...spot, cost };
  }
  return best;
}
