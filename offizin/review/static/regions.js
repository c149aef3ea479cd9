// Changes to the layout. Regions are one list in reading order, nested ones after their parent.

import { editor } from "./editor.js";
import { areaOf, boxOf, centreOf, cornersOf, covers, fitted } from "./geometry.js";

const newId = (prefix) => prefix + crypto.randomUUID().slice(0, 8);
const newLine = (polygon) => ({ id: newId("l"), polygon, text: "", checked: false, doubtful: [] });
const holdsText = ({ label }) => ["text", "table", "advert"].includes(label.kind);

function family(region) {
  return [region, ...editor.page.regions.filter(({ parent }) => parent === region.id).flatMap(family)];
}

function smallestAround(polygon, except) {
  const around = editor.page.regions.filter((r) => r !== except && holdsText(r) && covers(r.polygon, polygon));
  return around.sort((a, b) => areaOf(a.polygon) - areaOf(b.polygon))[0];
}

function giveLine(region, line) {
  const below = region.lines.findIndex(({ polygon }) => centreOf(polygon)[1] > centreOf(line.polygon)[1]);
  region.lines.splice(below < 0 ? region.lines.length : below, 0, line);
}

// Lines stay on their ink. They pass to a region that is drawn around them.
function takeLines(region) {
  if (!holdsText(region)) return;
  for (const other of editor.page.regions.filter((r) => !family(region).includes(r))) {
    const taken = other.lines.filter(({ polygon }) => covers(region.polygon, polygon));
    other.lines = other.lines.filter((line) => !taken.includes(line));
    for (const line of taken) giveLine(region, line);
  }
}

function insertRegion(page, box) {
  const polygon = cornersOf(box);
  const neighbour = smallestAround(polygon) ?? editor.region;
  const label = page.classes.find(({ name }) => name.toLowerCase() === "paragraph");
  const region = { id: newId("r"), parent: neighbour?.parent ?? null, label, polygon, lines: [] };
  const place = neighbour ? page.regions.indexOf(family(neighbour).at(-1)) + 1 : page.regions.length;
  page.regions.splice(place, 0, region);
  return region;
}

export function addRegion(box) {
  editor.change((page) => {
    const region = insertRegion(page, box);
    takeLines(region);
    editor.select(region.id);
  });
}

export function addLine(box) {
  const line = newLine(cornersOf(box));
  editor.change((page) => {
    const region = smallestAround(line.polygon) ?? insertRegion(page, box);
    giveLine(region, line);
    editor.select(region.id, line.id);
  });
}

export function deleteLine(line) {
  editor.change((page) => {
    for (const region of page.regions) region.lines = region.lines.filter((other) => other !== line);
  });
}

export function reshape(box, gesture = null) {
  editor.change(() => {
    const { region } = editor;
    const before = areaOf(region.polygon);
    region.polygon = fitted(region.polygon, box);
    if (areaOf(region.polygon) > before) takeLines(region);
  }, { gesture });
}

export function nudge(dx, dy, resizes) {
  const [left, top, right, bottom] = boxOf(editor.region.polygon);
  const [x, y] = resizes ? [left, top] : [left + dx, top + dy];
  reshape([x, y, Math.max(right + dx, x + 2), Math.max(bottom + dy, y + 2)], `nudge ${editor.regionId}`);
}

export function deleteRegion() {
  editor.change((page) => {
    const { region } = editor;
    for (const line of region.lines) {
      const heir = smallestAround(line.polygon, region);
      if (heir) giveLine(heir, line);
    }
    for (const child of page.regions.filter(({ parent }) => parent === region.id)) child.parent = region.parent;
    page.regions.splice(page.regions.indexOf(region), 1);
    editor.select(null);
  });
}

export function relabel(name) {
  const known = editor.page.classes.find((label) => label.name === name);
  editor.change(() => {
    const { region } = editor;
    const wasNoise = region.label.kind === "noise";
    region.label = known ?? { ...region.label, name, ...(wasNoise && { kind: "text" }) };
    if (region.label.kind === "noise") region.lines = [];
    // What was taken for noise needs a line to type into.
    else if (wasNoise && holdsText(region) && !region.lines.length) region.lines = [newLine(region.polygon)];
  });
}

export function reorder(step) {
  const { region, page } = editor;
  const siblings = page.regions.filter(({ parent }) => parent === region.parent);
  const other = siblings[siblings.indexOf(region) + step];
  if (!other) return;
  editor.change(() => {
    const [first, second] = (step < 0 ? [other, region] : [region, other]).map(family);
    page.regions.splice(page.regions.indexOf(first[0]), first.length + second.length, ...second, ...first);
  });
}
