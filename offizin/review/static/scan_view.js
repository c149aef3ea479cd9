// The scan with its regions, lines and order. Three layers, so that a key repaints only what it changed.

import { byId, colourOf } from "./dom.js";
import { editor } from "./editor.js";
import { boxOf, cornersOf } from "./geometry.js";
import { scan } from "./scan.js";

const stage = byId("canvas");
const [ACCENT, GOOD] = ["#8a2b1d", "#2c7a45"];
const LEAST_NUMBERED = 9;  // pixels a line: numbers would hide smaller print
const RESTING = 60;
const outdated = new Set();
let [left, top, scale] = [0, 0, 1];
let preview = null;
let isFitted = true;

export const pixelSize = () => 1 / scale;

export function pointOf({ clientX, clientY }) {
  const frame = stage.getBoundingClientRect();
  return [left + (clientX - frame.left) / scale, top + (clientY - frame.top) / scale];
}

let [width, height] = [1, 1];
export const viewBox = () => [left, top, left + width / scale, top + height / scale];

function trace(context, polygon) {
  polygon.forEach(([x, y], index) => context[index ? "lineTo" : "moveTo"]((x - left) * scale, (y - top) * scale));
  if (polygon.length) context.lineTo((polygon[0][0] - left) * scale, (polygon[0][1] - top) * scale);
}

function outline(context, polygon, stroke, lineWidth, fill) {
  context.beginPath();
  trace(context, polygon);
  Object.assign(context, { strokeStyle: stroke, lineWidth, fillStyle: fill ?? stroke });
  if (fill) context.fill();
  context.stroke();
}

function drawShapes(context) {
  const view = viewBox();
  const isSeen = (box) => box[2] > view[0] && box[0] < view[2] && box[3] > view[1] && box[1] < view[3];
  editor.regions.forEach(({ polygon, label, cell, lines }, index) => {
    const box = boxOf(polygon);
    if (!isSeen(box)) return;
    const isNoise = label.kind === "noise";
    context.setLineDash(isNoise ? [3, 3] : []);
    outline(context, polygon, isNoise ? "#666" : colourOf(label.name), 1);
    if (isNoise || label.kind === "separator" || ((box[3] - box[1]) * scale) / (lines.length || 1) < LEAST_NUMBERED) return;
    Object.assign(context, { font: "bold 10px sans-serif", textAlign: "right" });
    context.fillText(cell ? `${cell[0] + 1},${cell[1] + 1}` : index + 1, (box[0] - left) * scale - 2, (box[1] - top) * scale + 9);
  });
  context.setLineDash([]);
  for (const { polygon, checked } of editor.state.lines.values()) {
    const box = boxOf(polygon);
    if (!isSeen(box)) continue;
    context.fillStyle = checked ? `${GOOD}30` : "#2050a014";
    context.fillRect((box[0] - left) * scale, (box[1] - top) * scale + 1, (box[2] - box[0]) * scale, (box[3] - box[1]) * scale - 2);
  }
}

function drawSelection(context) {
  const { region, line, shape } = editor;
  if (region) outline(context, region.polygon, colourOf(region.label.name), 2.5, line ? null : "#ffd75e33");
  if (line) outline(context, line.polygon, ACCENT, 1.5, "#ffd75e44");
  if (preview) outline(context, preview, ACCENT, 2, "#8a2b1d22");
  for (const [x, y] of shape ? cornersOf(boxOf(shape.polygon)) : []) {
    outline(context, cornersOf([x, y, x, y].map((edge, side) => edge + (side < 2 ? -3 : 3) / scale)), ACCENT, 1, "white");
  }
}

const LAYERS = {
  picture: (context) => scan.draw(context, [0, 0, ...editor.size], -left * scale, -top * scale, ...editor.size.map((side) => side * scale)),
  shapes: drawShapes,
  selection: drawSelection,
};

function paint() {
  for (const name of editor.page ? outdated : []) {
    const layer = byId(name);
    const context = layer.getContext("2d");
    const size = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (layer.width !== size[0] || layer.height !== size[1]) [layer.width, layer.height] = size;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    LAYERS[name](context);
  }
  outdated.clear();
}

function repaint(...names) {
  if (!outdated.size) requestAnimationFrame(paint);
  for (const name of names) outdated.add(name);
}

function show(...view) {
  // A page that is larger than the view fills it.
  const kept = (start, shown, side) => Math.min(Math.max(start, Math.min(side - shown, 0)), Math.max(side - shown, 0));
  scale = view[2];
  [left, top] = [kept(view[0], width / scale, editor.size[0]), kept(view[1], height / scale, editor.size[1])];
  isFitted = false;
  repaint(...Object.keys(LAYERS));
}

export const pan = (dx, dy) => show(left + dx, top + dy, scale);

export function zoom(factor, centre) {
  const box = editor.shape ? boxOf(editor.shape.polygon) : viewBox();
  const [x, y] = centre ?? [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
  const shown = width / (scale * factor);
  if (shown > 40 && shown < 4 * Math.max(...editor.size)) show(x - (x - left) / factor, y - (y - top) / factor, scale * factor);
}

export function fit() {
  const fitting = Math.min(width / editor.size[0], height / editor.size[1]);
  show((editor.size[0] - width / fitting) / 2, (editor.size[1] - height / fitting) / 2, fitting);
  isFitted = true;
}

export function showPreview(polygon) {
  preview = polygon;
  repaint("selection");
}

function reveal() {
  if (!editor.shape?.polygon.length) return;
  const [box, view] = [boxOf(editor.shape.polygon), viewBox()];
  const [dx, dy] = [0, 1].map((axis) => {
    const middle = (box[axis] + box[axis + 2]) / 2;
    return middle > view[axis] && middle < view[axis + 2] ? 0 : middle - (view[axis] + view[axis + 2]) / 2;
  });
  if (dx || dy) pan(dx, dy);
}

new ResizeObserver(([{ contentRect }]) => {
  if (!contentRect.width) return;
  ({ width, height } = contentRect);
  if (editor.page && isFitted) fit();
  else repaint(...Object.keys(LAYERS));
}).observe(stage);

let drawn = null;
let resting;
scan.addEventListener("load", () => repaint("picture"));
editor.addEventListener("open", fit);
editor.addEventListener("change", () => {
  const { state } = editor;
  const looksAlike = (kind, keys) => drawn[kind].size === state[kind].size
    && [...state[kind].values()].every((part) => keys.every((key) => drawn[kind].get(part.id)?.[key] === part[key]));
  const isSame = drawn?.order === state.order && looksAlike("regions", ["polygon", "label", "cell"]) && looksAlike("lines", ["polygon", "checked"]);
  drawn = state;
  if (isSame) return;
  repaint("selection");
  // All shapes of a long page take a frame or two, so the key is answered first.
  clearTimeout(resting);
  resting = setTimeout(() => repaint("shapes"), RESTING);
});
editor.addEventListener("select", () => { reveal(); repaint("selection"); });
