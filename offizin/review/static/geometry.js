// A box is [left, top, right, bottom], in the pixels of the upright scan.

export function boxOf(polygon) {
  if (!polygon.length) return [0, 0, 0, 0];
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of polygon) {
    if (x < box[0]) box[0] = x;
    if (y < box[1]) box[1] = y;
    if (x > box[2]) box[2] = x;
    if (y > box[3]) box[3] = y;
  }
  return box;
}

export const cornersOf = ([left, top, right, bottom]) => [[left, top], [right, top], [right, bottom], [left, bottom]];
export const hullOf = (shapes) => boxOf(shapes.flatMap(({ polygon }) => polygon));

export function centreOf(polygon) {
  const [left, top, right, bottom] = boxOf(polygon);
  return [(left + right) / 2, (top + bottom) / 2];
}

export function areaOf(polygon) {
  const [left, top, right, bottom] = boxOf(polygon);
  return (right - left) * (bottom - top);
}

export function covers(polygon, other) {
  const [left, top, right, bottom] = boxOf(polygon);
  const [x, y] = centreOf(other);
  return left <= x && x <= right && top <= y && y <= bottom;
}

// The share of the shorter that two boxes have in common: across for axis 0, down for 1.
export function overlap(one, other, axis) {
  const common = Math.min(one[axis + 2], other[axis + 2]) - Math.max(one[axis], other[axis]);
  return common / (Math.min(one[axis + 2] - one[axis], other[axis + 2] - other[axis]) || 1);
}

export function fitted(points, from, to) {
  const place = (value, axis) =>
    Math.round(to[axis] + ((value - from[axis]) * (to[axis + 2] - to[axis])) / (from[axis + 2] - from[axis] || 1));
  return points.map((point) => point.map(place));
}

// The part of an outline, or of an open baseline, between two x. It keeps its slope.
export function between(points, left, right, isClosed = true) {
  const cut = (path, edge, sign) => path.flatMap(([x, y], index) => {
    const kept = sign * (x - edge) >= 0 ? [[x, y]] : [];
    const next = path[index + 1] ?? (isClosed && path[0]);
    const crosses = next && (x - edge) * (next[0] - edge) < 0;
    return crosses ? [...kept, [edge, Math.round(y + ((next[1] - y) * (edge - x)) / (next[0] - x))]] : kept;
  });
  return cut(cut(points, left, 1), right, -1);
}

// Quarter turns clockwise, on a page of this size.
export function turned(points, turns, [width, height]) {
  if (!turns) return points;
  return turned(points.map(([x, y]) => [height - y, x]), turns - 1, [height, width]);
}
