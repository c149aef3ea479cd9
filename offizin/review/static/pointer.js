// Selecting, moving, resizing and drawing on the scan, by mouse and by keys.

import { byId, hint } from "./dom.js";
import { editor } from "./editor.js";
import { areaOf, boxOf, cornersOf, covers, fitted } from "./geometry.js";
import { addLine, reshapeLine } from "./line_edits.js";
import { focusLine } from "./line_list.js";
import { addRegion, newId, reshapeRegion } from "./region_edits.js";
import { pan, pixelSize, pointOf, showPreview, viewBox, zoom } from "./scan_view.js";

const stage = byId("canvas");
const [LEAST_DRAG, REACH] = [4, 6];
let tool = null;

export function chooseTool(name) {
  tool = tool === name ? null : name;
  stage.classList.toggle("drawing", tool !== null);
  for (const other of ["region", "line"]) byId(`add-${other}`).setAttribute("aria-pressed", tool === other);
  if (!tool) return;
  stage.focus();
  hint(`Drag around the ${tool}, or press Enter for a box that the arrows move.`);
}

const onPage = (box) => box.map((edge, side) => Math.round(Math.min(Math.max(edge, 0), editor.size[side % 2])));

function withBox(action, box, gesture = newId("drag")) {
  const kept = onPage(box);
  if (kept[2] - kept[0] > 1 && kept[3] - kept[1] > 1) action(kept, gesture);
}

const reshape = (...given) => (editor.line ? reshapeLine : reshapeRegion)(...given);
const drawing = () => (tool === "line" ? addLine : addRegion);

export function nudge(dx, dy, resizes) {
  const step = Math.ceil(2 * pixelSize());
  if (!editor.shape) return pan(20 * step * dx, 20 * step * dy);
  const moved = boxOf(editor.shape.polygon).map((edge, side) => edge + (resizes && side < 2 ? 0 : step * [dx, dy][side % 2]));
  withBox(reshape, moved, `nudge ${editor.shape.id}`);
}

// Drawing by keys: a box just below the selection, or in the middle of the view. False if no tool is chosen.
export function drawBelow() {
  if (!tool) return false;
  const view = viewBox();
  const [x, y, unit] = [(view[0] + view[2]) / 2, (view[1] + view[3]) / 2, 12 * pixelSize()];
  const [left, top, right, bottom] = editor.shape ? boxOf(editor.shape.polygon) : [x - 8 * unit, y - unit, x + 8 * unit, y];
  withBox(drawing(), [left, bottom, right, bottom + (editor.line ? bottom - top : unit)]);
  chooseTool(null);
  return true;
}

// What dragging from this place does: `to` gives the box under the pointer, `end` takes the last one.
function dragFrom(start) {
  const spanning = (fixed) => (point) => boxOf([fixed, point]);
  if (tool) return { to: spanning(start), end: drawing() };
  const polygon = editor.shape?.polygon;
  if (!polygon?.length) return null;
  const corners = cornersOf(boxOf(polygon));
  const distances = corners.map(([x, y]) => Math.hypot(x - start[0], y - start[1]));
  const corner = distances.indexOf(Math.min(...distances));
  if (distances[corner] < REACH * pixelSize()) return { polygon, to: spanning(corners[(corner + 2) % 4]), end: reshape };
  const to = (point) => boxOf(polygon).map((edge, side) => edge + point[side % 2] - start[side % 2]);
  return covers(polygon, [start]) ? { polygon, to, end: reshape } : null;
}

// A line comes before its region, and a small shape before a large one.
function click(point, wantsRegion) {
  const under = (shapes) => shapes.filter(({ polygon }) => covers(polygon, [point])).sort((a, b) => areaOf(a.polygon) - areaOf(b.polygon))[0];
  const line = !wantsRegion && under(editor.lines);
  if (line) focusLine(line.id);
  else editor.select(under(editor.regions)?.id ?? null);
}

stage.addEventListener("pointerdown", (down) => {
  if (!editor.page || down.button) return;
  const start = pointOf(down);
  const drag = dragFrom(start);
  let hasMoved = false;
  stage.setPointerCapture(down.pointerId);
  stage.onpointermove = (move) => {
    hasMoved ||= Math.hypot(move.clientX - down.clientX, move.clientY - down.clientY) > LEAST_DRAG;
    if (!hasMoved) return;
    const [x, y] = pointOf(move);
    if (!drag) return pan(start[0] - x, start[1] - y);
    const box = drag.to([x, y]);
    showPreview(drag.polygon ? fitted(drag.polygon, boxOf(drag.polygon), box) : cornersOf(box));
  };
  stage.onlostpointercapture = stage.onpointerup = (up) => {
    stage.onpointermove = stage.onpointerup = stage.onlostpointercapture = null;
    showPreview(null);
    if (!hasMoved) click(start, down.shiftKey);
    else if (drag && up.type === "pointerup") withBox(drag.end, drag.to(pointOf(up)));
    if (hasMoved && tool === "line" && editor.line) focusLine(editor.lineId);
    chooseTool(null);
  };
});

stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  if (editor.page) zoom(Math.exp(-Math.max(Math.min(event.deltaY, 100), -100) / 500), pointOf(event));
}, { passive: false });
