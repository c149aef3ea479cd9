// The scan with its regions, lines and order: drawing, zooming and dragging.

import { byId, colourOf, svg } from "./dom.js";
import { editor } from "./editor.js";
import { areaOf, boxOf, centreOf, cornersOf, fitted } from "./geometry.js";
import { addLine, addRegion, reshape } from "./regions.js";

const canvas = byId("canvas");
const LEAST_DRAG = 4;
let view = [0, 0, 1, 1];
let tool = null;

export const pixelSize = () => 1 / canvas.getScreenCTM().a;

function pointOf(event) {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(canvas.getScreenCTM().inverse());
  return [x, y];
}

function show(next) {
  view = next;
  canvas.setAttribute("viewBox", view.join(" "));
}

export function zoom(factor, [x, y] = [view[0] + view[2] / 2, view[1] + view[3] / 2]) {
  const width = view[2] / factor;
  if (width < 40 || width > 4 * editor.page.width) return;
  show([x - (x - view[0]) / factor, y - (y - view[1]) / factor, width, view[3] / factor]);
  draw();
}

export function fit() {
  show([0, 0, editor.page.width, editor.page.height]);
  draw();
}

export function chooseTool(name) {
  tool = tool === name ? null : name;
  canvas.classList.toggle("drawing", tool !== null);
  for (const other of ["region", "line"]) byId(`add-${other}`).setAttribute("aria-pressed", tool === other);
}

function draw() {
  const { page, region: selected } = editor;
  const unit = pixelSize();
  const shapes = [];
  const coloured = (shape, region) => Object.assign(shape.style, { color: colourOf(region.label.name) }) && shape;
  // Small regions lie on top, where they can be clicked.
  for (const region of page.regions.toSorted((a, b) => areaOf(b.polygon) - areaOf(a.polygon))) {
    const name = `region${region === selected ? " selected" : ""}${region.label.kind === "noise" ? " noise" : ""}`;
    shapes.push(coloured(svg("polygon", { class: name, points: region.polygon, "data-id": region.id }), region));
  }
  for (const { id, polygon, checked } of editor.lines) {
    const state = id === editor.lineId ? "selected" : checked ? "checked" : "";
    shapes.push(svg("polygon", { class: `outline ${state}`, points: polygon }));
  }
  const read = page.regions.filter(({ lines }) => lines.length);
  shapes.push(svg("polyline", { class: "order", points: read.map(({ polygon }) => centreOf(polygon)) }));
  page.regions.forEach((region, index) => {
    const [x, y] = boxOf(region.polygon);
    const place = { class: "number", x: x - 2 * unit, y: y + 9 * unit, "text-anchor": "end", "font-size": 11 * unit };
    if (!["separator", "noise"].includes(region.label.kind)) shapes.push(coloured(svg("text", place, index + 1), region));
  });
  cornersOf(boxOf(selected?.polygon ?? [])).forEach(([cx, cy], corner) => {
    if (selected) shapes.push(svg("circle", { class: "handle", cx, cy, r: 5 * unit, "data-corner": corner }));
  });
  byId("shapes").replaceChildren(...shapes);
}

function reveal() {
  const shape = editor.lines.find(({ id }) => id === editor.lineId) ?? editor.region;
  if (!shape) return;
  const [x, y] = centreOf(shape.polygon);
  const isInView = x > view[0] && x < view[0] + view[2] && y > view[1] && y < view[1] + view[3];
  if (!isInView) show([x - view[2] / 2, y - view[3] / 2, view[2], view[3]]);
}

const onPage = ([x, y]) =>
  [Math.min(Math.max(x, 0), editor.page.width), Math.min(Math.max(y, 0), editor.page.height)].map(Math.round);

// What dragging from this place does: `to` gives the box under the pointer, `end` takes the last one.
function dragFrom(target, start) {
  const between = (fixed) => (point) => boxOf([onPage(fixed), onPage(point)]);
  if (tool) return { to: between(start), end: tool === "line" ? addLine : addRegion };
  const polygon = editor.region?.polygon;
  if (target.dataset.corner) {
    return { polygon, to: between(cornersOf(boxOf(polygon))[(Number(target.dataset.corner) + 2) % 4]), end: reshape };
  }
  if (!polygon || target.dataset.id !== editor.regionId) return null;
  const to = (point) => boxOf(polygon).map((edge, side) => edge + Math.round(point[side % 2] - start[side % 2]));
  return { polygon, to, end: reshape };
}

canvas.addEventListener("pointerdown", (down) => {
  if (!editor.page || down.button) return;
  const start = pointOf(down);
  const drag = dragFrom(down.target, start);
  const preview = svg("polygon", { class: "region selected" });
  let hasMoved = false;
  canvas.setPointerCapture(down.pointerId);
  canvas.onpointermove = (move) => {
    hasMoved ||= Math.hypot(move.clientX - down.clientX, move.clientY - down.clientY) > LEAST_DRAG;
    if (!hasMoved) return;
    const [x, y] = pointOf(move);
    if (!drag) return show([view[0] + start[0] - x, view[1] + start[1] - y, view[2], view[3]]);
    const box = drag.to([x, y]);
    preview.setAttribute("points", drag.polygon ? fitted(drag.polygon, box) : cornersOf(box));
    byId("shapes").append(preview);
  };
  canvas.onlostpointercapture = canvas.onpointerup = (up) => {
    canvas.onpointermove = canvas.onpointerup = canvas.onlostpointercapture = null;
    preview.remove();
    const box = hasMoved && up.type === "pointerup" && drag?.to(pointOf(up));
    if (box && box[2] > box[0] && box[3] > box[1]) drag.end(box);
    else if (!hasMoved && !down.target.dataset.corner) editor.select(down.target.dataset.id ?? null);
    chooseTool(null);
  };
});

canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  if (editor.page) zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, pointOf(event));
}, { passive: false });

editor.addEventListener("open", () => {
  const { width, height } = editor.page;
  for (const [name, value] of Object.entries({ width, height, href: editor.scanAddress })) {
    byId("scan").setAttribute(name, value);
  }
  show([0, 0, width, height]);
});
editor.addEventListener("layout", draw);
editor.addEventListener("select", () => { reveal(); draw(); });
