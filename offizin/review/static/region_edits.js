// Changes to regions. They are one list in reading order, nested ones after their parent.

import { hint } from "./dom.js";
import { editor } from "./editor.js";
import { areaOf, boxOf, centreOf, cornersOf, covers, fitted, hullOf, overlap } from "./geometry.js";

export const newId = (prefix) => prefix + crypto.randomUUID().slice(0, 8);
export const holdsText = ({ label }) => ["text", "table", "advert"].includes(label.kind);
export const regionsOf = (state) => state.order.map((id) => state.regions.get(id));
export const linesOf = (state, region) => region.lines.map((id) => state.lines.get(id));
export const childrenOf = (state, id) => regionsOf(state).filter(({ parent }) => parent === id);
export const update = (state, id, values) => { state.regions.set(id, { ...state.regions.get(id), ...values }); };
export const classNamed = (name) => editor.page.classes.find((label) => label.name.toLowerCase() === name);

const family = (state, id) => [id, ...childrenOf(state, id).flatMap((child) => family(state, child.id))];

export function smallestAround(state, polygon, except) {
  const around = regionsOf(state).filter((r) => r.id !== except && holdsText(r) && covers(r.polygon, polygon));
  return around.sort((a, b) => areaOf(a.polygon) - areaOf(b.polygon))[0];
}

// Before the first line that is further down, or level and to the right.
export function giveLine(state, id, line) {
  const region = state.regions.get(id);
  const box = boxOf(line.polygon);
  const later = linesOf(state, region).findIndex(({ polygon }) =>
    (overlap(box, boxOf(polygon), 1) > 0.6 ? boxOf(polygon)[0] > box[0] : centreOf(polygon)[1] > centreOf(line.polygon)[1]));
  update(state, id, { lines: region.lines.toSpliced(later < 0 ? region.lines.length : later, 0, line.id) });
}

export function removeRegion(state, id) {
  const { parent } = state.regions.get(id);
  for (const child of childrenOf(state, id)) update(state, child.id, { parent });
  state.regions.delete(id);
  state.order = state.order.filter((other) => other !== id);
}

// After its lines have changed, a region of text is drawn around them again. One without any goes.
export function refit(state, id) {
  const region = state.regions.get(id);
  if (region.label.kind !== "text" || region.cell || region.unsegmented_text) return;
  const content = [...linesOf(state, region), ...childrenOf(state, id)].filter(({ polygon }) => polygon.length);
  if (content.length) update(state, id, { polygon: cornersOf(hullOf(content)) });
  else if (!region.lines.length) removeRegion(state, id);
}

// Lines stay on their ink. They pass to a region that is drawn around them.
function takeLines(state, id) {
  const region = state.regions.get(id);
  const own = family(state, id);
  for (const other of holdsText(region) ? regionsOf(state).filter((r) => !own.includes(r.id)) : []) {
    const taken = linesOf(state, other).filter(({ polygon }) => covers(region.polygon, polygon));
    if (!taken.length) continue;
    update(state, other.id, { lines: other.lines.filter((line) => !taken.includes(state.lines.get(line))) });
    for (const line of taken) giveLine(state, id, line);
    refit(state, other.id);
  }
}

// In a table, a new cell takes the row and the column of those that it lines up with.
function cellAt(state, parent, box) {
  const cells = parent ? childrenOf(state, parent).filter(({ cell }) => cell) : [];
  const index = (axis) => cells.find(({ polygon }) => overlap(box, boxOf(polygon), 1 - axis) > 0.5)?.cell[axis]
    ?? Math.max(...cells.map(({ cell }) => cell[axis] + cell[axis + 2]));
  return cells.length ? [index(0), index(1), 1, 1] : null;
}

export function insertAfter(state, neighbour, box, values = {}) {
  const { parent = null, article = null } = neighbour ?? {};
  const label = neighbour?.label.kind === "text" ? neighbour.label : classNamed("paragraph");
  const region = { id: newId("r"), parent, article, label, polygon: cornersOf(box), lines: [], unsegmented_text: "", ...values };
  region.cell ??= cellAt(state, region.parent, box);
  const place = neighbour ? state.order.indexOf(family(state, neighbour.id).at(-1)) + 1 : state.order.length;
  state.regions.set(region.id, region);
  state.order = state.order.toSpliced(place, 0, region.id);
  return region;
}

// It is read after the region that it lies in, or else after the nearest one above it.
export function insertRegion(state, box) {
  const around = smallestAround(state, cornersOf(box));
  const isAbove = ({ polygon }) => overlap(box, boxOf(polygon), 0) > 0 && centreOf(polygon)[1] < box[1];
  const [above] = childrenOf(state, null).filter((region) => holdsText(region) && isAbove(region))
    .sort((a, b) => boxOf(b.polygon)[3] - boxOf(a.polygon)[3]);
  if (around?.label.kind === "table") return insertAfter(state, around, box, { parent: around.id });
  return insertAfter(state, around ?? above, box, around ? {} : { label: classNamed("paragraph") });
}

export function addRegion(box) {
  editor.change((state) => {
    const { id } = insertRegion(state, box);
    takeLines(state, id);
    return id;
  });
}

export function reshapeRegion(box, gesture) {
  const { id, polygon } = editor.region;
  editor.change((state) => {
    update(state, id, { polygon: polygon.length ? fitted(polygon, boxOf(polygon), box) : cornersOf(box) });
    if (areaOf(cornersOf(box)) > areaOf(polygon)) takeLines(state, id);
  }, gesture);
}

export function deleteRegion() {
  const { region } = editor;
  editor.change((state) => {
    for (const line of linesOf(state, region)) {
      const heir = smallestAround(state, line.polygon, region.id);
      if (heir) giveLine(state, heir.id, line);
      else state.lines.delete(line.id);
    }
    removeRegion(state, region.id);
    return null;
  });
  hint("The region is deleted. Undo brings it back.");
}

// The selected line begins a new region.
export function splitRegion() {
  const { region, lineId } = editor;
  const place = region.lines.indexOf(lineId);
  if (place < 1) return hint("Select the line that is to begin the new region.");
  editor.change((state) => {
    const lines = region.lines.slice(place);
    const box = hullOf(lines.map((id) => state.lines.get(id)));
    const rest = region.lines.slice(0, place);
    update(state, region.id, { lines: rest });
    if (!childrenOf(state, region.id).length) update(state, region.id, { polygon: cornersOf(hullOf(linesOf(state, { lines: rest }))) });
    insertAfter(state, region, box, { lines, label: region.label });
  });
}

function spanOfBoth(one, other) {
  const start = [0, 1].map((axis) => Math.min(one[axis], other[axis]));
  return [...start, ...[0, 1].map((axis) => Math.max(one[axis] + one[axis + 2], other[axis] + other[axis + 2]) - start[axis])];
}

// With the region that is read before it or, for a cell, with the cell above if `upwards`.
export function mergeRegion(upwards = false) {
  const { region, state: now } = editor;
  const siblings = childrenOf(now, region.parent).filter((other) => other === region || holdsText(other));
  const isAbove = ({ cell }) => cell && cell[1] === region.cell[1] && cell[0] + cell[2] === region.cell[0];
  const before = upwards && region.cell ? siblings.find(isAbove) : siblings[siblings.indexOf(region) - 1];
  if (!before || !holdsText(region)) return hint("There is no region of text before this one to merge it with.");
  const boxes = [before, region].map(({ polygon }) => boxOf(polygon));
  if (overlap(...boxes, 0) <= 0 && overlap(...boxes, 1) <= 0) {
    return hint("The region before this one is in another column. What runs on there stays a region of its own.");
  }
  editor.change((state) => {
    for (const child of childrenOf(state, region.id)) update(state, child.id, { parent: before.id });
    removeRegion(state, region.id);
    update(state, before.id, {
      lines: [...before.lines, ...region.lines],
      polygon: cornersOf(hullOf([before, region])),
      cell: before.cell && region.cell ? spanOfBoth(before.cell, region.cell) : before.cell,
    });
    const own = family(state, before.id);
    state.order = state.order.flatMap((id) => (id === before.id ? own : own.includes(id) ? [] : id));
    return editor.lineId ?? before.id;
  });
}

export const splitOrMerge = () => (editor.region.lines.indexOf(editor.lineId) > 0 ? splitRegion() : mergeRegion());

// Before its sibling at this place in the order, or after it when coming from further up.
export function moveTo(place) {
  const { region, state: now } = editor;
  let other = now.regions.get(now.order[Math.min(Math.max(place, 0), now.order.length - 1)]);
  while (other && other.parent !== region.parent) other = now.regions.get(other.parent);
  if (!other) return hint("A nested region stays within its parent.");
  if (other === region) return;
  editor.change((state) => {
    const own = family(state, region.id);
    const rest = state.order.filter((id) => !own.includes(id));
    const isLater = state.order.indexOf(other.id) > state.order.indexOf(region.id);
    const index = isLater ? rest.indexOf(family(state, other.id).at(-1)) + 1 : rest.indexOf(other.id);
    state.order = rest.toSpliced(index, 0, ...own);
  });
}

export function reorder(step) {
  const { region, state } = editor;
  const siblings = childrenOf(state, region.parent).filter((other) => other === region || other.label.kind !== "noise");
  const other = siblings[siblings.indexOf(region) + step];
  if (other) moveTo(state.order.indexOf(other.id));
}
