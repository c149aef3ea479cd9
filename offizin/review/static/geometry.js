// A box is [left, top, right, bottom], in the scan's pixels.

export function boxOf(polygon) {
  if (!polygon.length) return [0, 0, 0, 0];
  const xs = polygon.map(([x]) => x);
  const ys = polygon.map(([, y]) => y);
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

export const cornersOf = ([left, top, right, bottom]) => [[left, top], [right, top], [right, bottom], [left, bottom]];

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

export function fitted(polygon, box) {
  const old = boxOf(polygon);
  const place = (value, axis) =>
    Math.round(box[axis] + ((value - old[axis]) * (box[axis + 2] - box[axis])) / (old[axis + 2] - old[axis] || 1));
  return polygon.map((point) => point.map(place));
}
