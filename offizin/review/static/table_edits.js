// Making a region a table of cells, and mending a cell's place.

import { hint } from "./dom.js";
import { editor } from "./editor.js";
import { boxOf, hullOf, overlap } from "./geometry.js";
import { cutLine, wordsFit } from "./line_edits.js";
import { childrenOf, classNamed, insertAfter, linesOf, update } from "./region_edits.js";

const GUTTER = 0.7;  // in line heights, as where `export` infers the columns

function pieces(line) {
  const [, top, , bottom] = boxOf(line.polygon);
  const boxes = wordsFit(line) ? line.words.map(({ polygon }) => boxOf(polygon)) : [];
  const gap = boxes.findIndex((box, index) => index && box[0] - boxes[index - 1][2] > GUTTER * (bottom - top));
  if (gap < 0) return [line];
  const [first, rest] = cutLine(line, line.words.slice(0, gap).map(({ text }) => text).join(" ").length);
  return [first, ...pieces(rest)];
}

// Each box's first band along an axis, and the number that it spans. The narrowest boxes found the bands.
function bands(boxes, axis) {
  const found = [];
  const touches = (box) => (band) => overlap(box, band, axis) > (axis ? 0.5 : 0);
  for (const box of boxes.toSorted((a, b) => a[axis + 2] - a[axis] - (b[axis + 2] - b[axis]))) {
    const met = found.filter(touches(box));
    if (!met.length) found.push([...box]);
    else if (met.length === 1 && !axis) [met[0][0], met[0][2]] = [Math.min(met[0][0], box[0]), Math.max(met[0][2], box[2])];
  }
  found.sort((a, b) => a[axis] - b[axis]);
  return boxes.map((box) => [Math.max(found.findIndex(touches(box)), 0), found.filter(touches(box)).length || 1]);
}

// Loose lines are cut at the gutters and become cells. Then all cells are numbered by where they lie.
export function makeCells() {
  const { region, state: now } = editor;
  const parent = now.regions.get(region.parent);
  const table = parent?.label.kind === "table" ? parent : region;
  if (!table.lines.length && !childrenOf(now, table.id).length) return hint("Draw a region around the table's lines first.");
  editor.change((state) => {
    update(state, table.id, { label: table.label.kind === "table" ? table.label : classNamed("table"), lines: [] });
    for (const line of linesOf(state, table).flatMap(pieces)) {
      state.lines.set(line.id, line);
      insertAfter(state, state.regions.get(table.id), hullOf([line]), { parent: table.id, lines: [line.id] });
    }
    const cells = childrenOf(state, table.id).filter(({ label }) => label.kind === "text");
    const [columns, rows] = [0, 1].map((axis) => bands(cells.map(({ polygon }) => boxOf(polygon)), axis));
    cells.forEach(({ id }, i) => update(state, id, { cell: [rows[i][0], columns[i][0], rows[i][1], columns[i][1]] }));
    sortCells(state, table.id);
  });
}

function sortCells(state, table) {
  const cells = childrenOf(state, table).filter(({ id, cell }) => cell && !childrenOf(state, id).length);
  const ids = new Set(cells.map(({ id }) => id));
  cells.sort(({ cell: a }, { cell: b }) => a[0] - b[0] || a[1] - b[1]);
  state.order = state.order.map((id) => (ids.has(id) ? cells.shift().id : id));
}

export function placeCell(cell) {
  const { id, parent } = editor.region;
  editor.change((state) => {
    update(state, id, { cell });
    sortCells(state, parent);
  });
}

export const sharesPlace = ({ id, parent, cell }) => childrenOf(editor.state, parent)
  .some((other) => other.id !== id && other.cell?.[0] === cell[0] && other.cell[1] === cell[1]);
