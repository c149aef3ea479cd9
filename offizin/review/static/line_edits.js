// Changes to lines, and having the model read them.

import { request } from "./api.js";
import { complain, hint } from "./dom.js";
import { editor } from "./editor.js";
import { between, boxOf, centreOf, cornersOf, covers, fitted, hullOf, overlap } from "./geometry.js";
import {
  classNamed, giveLine, holdsText, insertRegion, newId, refit, smallestAround, update,
} from "./region_edits.js";

const RESTING = 400;
let resting;

export const wordsFit = ({ words, text }) => words.length > 0 && words.map((word) => word.text).join(" ") === text;

export function askModel(route, lines) {
  const { name, page } = editor;
  const { width, height, turn } = page;
  return request(route, { name }, "POST", { width, height, turn, lines: lines.map((line) => ({ ...line, words: [] })) });
}

// The reading is dropped if the line has been changed while it was on its way.
export async function readLine(id, gesture = null) {
  const { name, state } = editor;
  const line = state.lines.get(id);
  if (!line) return;
  hint("Reading the line…");
  try {
    const [reading] = await askModel("lines", [line]);
    const now = editor.name === name && editor.state.lines.get(id);
    const isAsItWas = now && now.text === line.text && String(now.polygon) === String(line.polygon);
    hint(reading.text ? "" : "The model reads nothing here.");
    if (!isAsItWas || !reading.text) return;
    const { text, words, confidence } = reading;
    editor.changeLine(id, { text, words, confidence, checked: false }, gesture);
  } catch (error) {
    complain(error);
  }
}

function blankLine(box) {
  const y = Math.round(box[3] - (box[3] - box[1]) / 5);
  const baseline = [[box[0], y], [box[2], y]];
  return { id: newId("l"), polygon: cornersOf(box), baseline, text: "", checked: false, words: [], confidence: null };
}

function grow(state, id, line) {
  const region = state.regions.get(id);
  const box = hullOf([region, line]);
  if (String(box) !== String(boxOf(region.polygon))) update(state, id, { polygon: cornersOf(box) });
}

export function addLine(box) {
  const line = blankLine(box);
  editor.change((state) => {
    const around = smallestAround(state, line.polygon);
    const { id } = around && around.label.kind !== "table" ? around : insertRegion(state, box);
    state.lines.set(line.id, line);
    giveLine(state, id, line);
    grow(state, id, line);
    return line.id;
  }, line.id);
  readLine(line.id, line.id);
}

export function deleteLine() {
  const { lineId, region, lines } = editor;
  const place = lines.indexOf(editor.line);
  editor.change((state) => {
    state.lines.delete(lineId);
    update(state, region.id, { lines: region.lines.filter((id) => id !== lineId) });
    refit(state, region.id);
    return (lines[place + 1] ?? lines[place - 1])?.id ?? null;
  });
  hint("The line is deleted. Undo brings it back.");
}

// A line that someone has checked keeps its text. Any other is read again once it has come to rest.
export function reshapeLine(box, gesture) {
  const { line: old, region } = editor;
  const from = boxOf(old.polygon);
  const line = { ...old, polygon: fitted(old.polygon, from, box), baseline: fitted(old.baseline, from, box) };
  if (!old.polygon.length) line.polygon = cornersOf(box);
  editor.change((state) => {
    state.lines.set(line.id, line);
    const heir = !covers(region.polygon, line.polygon) && smallestAround(state, line.polygon);
    if (!heir) return grow(state, region.id, line);
    update(state, region.id, { lines: region.lines.filter((id) => id !== line.id) });
    giveLine(state, heir.id, line);
    grow(state, heir.id, line);
    refit(state, region.id);
  }, gesture);
  clearTimeout(resting);
  const read = () => editor.state.lines.get(line.id) === line && readLine(line.id, gesture);
  if (!line.checked) resting = setTimeout(read, RESTING);
}

function cutsAtGap({ text, words }, place) {
  const tokens = `${text.slice(0, place)} ${text.slice(place)}`.trim().split(/\s+/);
  return words.length === tokens.length && words.every(({ polygon }) => polygon.length);
}

// By the share of letters before the place: in its word if the words fit the text, or else in the line.
function guessedX(line, place) {
  const before = line.text.slice(0, place).split(" ");
  const word = wordsFit(line) && line.words[before.length - 1];
  const [shape, letters] = word && word.polygon.length ? [word, before.at(-1).length] : [line, place];
  const [left, , right] = boxOf(shape.polygon);
  return left + ((right - left) * letters) / shape.text.length;
}

// As far as they lie between two x. The server fits them to the text.
const wordsWithin = (words, [left, right]) => words
  .filter(({ polygon }) => polygon.length && boxOf(polygon)[0] < right && boxOf(polygon)[2] > left)
  .map((word) => ({ ...word, polygon: between(word.polygon, left, right) }));

// The two parts of a line that is cut at a place in its text.
export function cutLine(line, place) {
  const texts = [line.text.slice(0, place).trim(), line.text.slice(place).trim()];
  const [left, , right] = boxOf(line.polygon);
  const count = texts[0].split(/\s+/).length;
  const isAtGap = cutsAtGap(line, place);
  const guess = guessedX(line, place);
  let [end, start] = isAtGap ? [boxOf(line.words[count - 1].polygon)[2] + 2, boxOf(line.words[count].polygon)[0] - 2] : [guess, guess];
  [end, start] = [end, start].map((x) => Math.min(Math.max(Math.round(x), left + 1), right - 1));
  const words = [line.words.slice(0, count), line.words.slice(count)];
  return [[left, end], [start, right]].map((span, side) => ({
    ...line,
    id: side ? newId("l") : line.id,
    polygon: between(line.polygon, ...span),
    baseline: between(line.baseline, ...span, false),
    text: texts[side],
    words: isAtGap ? words[side] : wordsWithin(line.words, span),
  }));
}

export function splitLine(place) {
  const { line, region } = editor;
  const [left, , right] = boxOf(line.polygon);
  const hasTwoSides = line.text.slice(0, place).trim() && line.text.slice(place).trim();
  if (!hasTwoSides || line.polygon.length < 3 || right - left < 4) return hint("Put the cursor where the line is to be cut.");
  const parts = cutLine(line, place);
  editor.change((state) => {
    for (const part of parts) state.lines.set(part.id, part);
    update(state, region.id, { lines: region.lines.toSpliced(region.lines.indexOf(line.id) + 1, 0, parts[1].id) });
    return parts[1].id;
  });
  if (!cutsAtGap(line, place)) hint("The place of the cut on the scan is a guess. Look at both pictures.");
}

// With the nearest line to its right, wherever that is in the order.
export function joinLine() {
  const { line, region } = editor;
  const box = boxOf(line.polygon);
  const isBeside = ({ polygon }) => overlap(box, boxOf(polygon), 1) > 0.5 && centreOf(polygon)[0] > centreOf(line.polygon)[0];
  const [other] = editor.lines.filter(isBeside).sort((a, b) => boxOf(a.polygon)[0] - boxOf(b.polygon)[0]);
  if (!other) return hint("There is no line to the right of this one.");
  const source = editor.regionOf(other.id);
  const joined = {
    ...line,
    polygon: cornersOf(hullOf([line, other])),
    baseline: line.baseline.length && other.baseline.length ? [line.baseline[0], other.baseline.at(-1)] : [],
    text: `${line.text} ${other.text}`.trim(),
    words: [...line.words, ...other.words],
    checked: line.checked && other.checked,
  };
  editor.change((state) => {
    state.lines.set(line.id, joined).delete(other.id);
    update(state, source.id, { lines: source.lines.filter((id) => id !== other.id) });
    grow(state, region.id, joined);
    if (source !== region) refit(state, source.id);
  });
}

export function moveLine(step) {
  const { region, lineId } = editor;
  const place = region.lines.indexOf(lineId);
  if (!region.lines[place + step]) return hint("The line is at the end of its region. [ and ] move the region.");
  editor.change((state) => update(state, region.id, { lines: region.lines.toSpliced(place, 1).toSpliced(place + step, 0, lineId) }));
}

// Noise has no lines. What was taken for noise gets one, which is read.
export function relabel(name) {
  const { region } = editor;
  const wasNoise = region.label.kind === "noise";
  const known = editor.page.classes.find((label) => label.name === name) ?? classNamed(name.toLowerCase());
  const label = known ?? { ...region.label, name, ...(wasNoise && { kind: "text" }) };
  const line = wasNoise && holdsText({ label }) && !region.lines.length ? blankLine(boxOf(region.polygon)) : null;
  editor.change((state) => {
    update(state, region.id, { label });
    if (label.kind === "noise") {
      for (const id of region.lines) state.lines.delete(id);
      update(state, region.id, { lines: [] });
      return region.id;
    }
    if (!line) return undefined;
    state.lines.set(line.id, line);
    // Noise has no place in the order, so the text finds one by where it lies.
    const { id } = insertRegion(state, boxOf(region.polygon));
    const { parent, cell } = state.regions.get(id);
    state.regions.delete(id);
    state.order = state.order.flatMap((other) => (other === region.id ? [] : other === id ? region.id : other));
    update(state, region.id, { parent, cell, lines: [line.id] });
    return line.id;
  }, line?.id);
  if (line) readLine(line.id, line.id);
}

export const toggleNoise = () => relabel(editor.region.label.kind === "noise" ? "paragraph" : "noise");
