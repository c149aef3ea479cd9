// Each line's picture above its text. Rows are kept between changes, and drawn only near the view.

import { byId, colourOf, hint, html } from "./dom.js";
import { doubtsOf, findLetters } from "./doubts.js";
import { editor } from "./editor.js";
import { boxOf } from "./geometry.js";
import { scan } from "./scan.js";
import { markStyles } from "./type_styles.js";

const PICTURE_HEIGHT = 36;
const list = byId("lines");
const rows = new Map();
let current = null;

const nearView = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    const row = rows.get(target.dataset.id);
    if (row?.element === target && (row.isNear = isIntersecting)) row.draw();
  }
}, { root: list, rootMargin: "600px" });

class Row {
  constructor(id) {
    const change = (values, gesture) => editor.changeLine(id, values, gesture);
    this.heading = html("h3", { onclick: () => { editor.select(editor.regionOf(id).id); byId("canvas").focus(); } });
    this.picture = html("canvas", { width: 0, height: 0 });
    this.marks = html("div", { class: "marks", "aria-hidden": true });
    this.field = html("input", {
      spellcheck: false, autocomplete: "off", maxlength: 10000, tabindex: -1, "aria-label": "Text", "data-id": id,
      // A line that someone has corrected has been looked at.
      oninput: () => change({ text: this.field.value, checked: true }, `type ${id}`),
      onscroll: () => { this.marks.scrollLeft = this.field.scrollLeft; },
      onfocus: () => editor.lineId === id || editor.select(id),
    });
    this.box = html("input", {
      type: "checkbox", tabindex: -1, title: "Checked (Enter)", "aria-label": "Checked",
      onchange: () => { change({ checked: this.box.checked }); this.enter(); },
    });
    this.element = html(
      "div", { class: "line", "data-id": id },
      this.heading, html("div", { class: "picture" }, this.picture), html("div", { class: "field" }, this.marks, this.field), this.box,
    );
    nearView.observe(this.element);
  }

  show(line, title, colour) {
    if (line === this.line && title === this.title) return;
    if (line !== this.line && this.field.value !== line.text) this.field.value = line.text;
    if (Boolean(title) !== Boolean(this.title)) this.element.classList.toggle("first", Boolean(title));
    if (line.checked !== this.line?.checked) this.element.classList.toggle("checked", (this.box.checked = line.checked));
    Object.assign(this, { line, title, colour });
    if (this.isNear) this.draw();
  }

  // At its start, so that the next doubt is its first.
  enter() {
    if (document.activeElement === this.field) return;
    this.field.setSelectionRange(0, 0);
    this.field.focus({ preventScroll: true });
  }

  draw() {
    const { line } = this;
    const doubts = doubtsOf(line);
    this.heading.textContent = this.title;
    this.heading.style.color = this.colour;
    this.element.style.setProperty("--letters", line.text.length + 1);
    this.marks.replaceChildren(...marked(line.text, 0, line.text.length, doubts.map(({ start, end, letters }) =>
      [start, end, html("mark", {}, ...marked(line.text, start, end, letters.map((span) => [...span, html("b", {}, line.text.slice(...span))])))])));
    findLetters(line, () => this.draw());
    const look = `${line.polygon} ${doubts.length} ${line.words.map(({ style }) => style).join(";")} ${Boolean(scan.picture)}`;
    if (look !== this.look) drawPicture(this.picture, line, doubts);
    this.look = look;
  }
}

// The text from `start` to `end`, with each [from, to, element] in its place.
function marked(text, start, end, spans) {
  const parts = spans.flatMap(([from, , element], index) => [text.slice(spans[index - 1]?.[1] ?? start, from), element]);
  return [...parts, text.slice(spans.at(-1)?.[1] ?? start, end)];
}

function drawPicture(canvas, line, doubts) {
  const bare = boxOf(line.polygon);
  const box = bare.map((edge, side) => edge + (side < 2 ? -1 : 1) * ((bare[3] - bare[1]) / 12 + 1));
  const scale = Math.min((PICTURE_HEIGHT * devicePixelRatio) / (box[3] - box[1]), 4000 / (box[2] - box[0]));
  [canvas.width, canvas.height] = [box[2] - box[0], box[3] - box[1]].map((side) => Math.ceil(side * scale));
  canvas.style.width = `${canvas.width / devicePixelRatio}px`;
  const context = canvas.getContext("2d");
  scan.draw(context, box, 0, 0, canvas.width, canvas.height);
  context.fillStyle = "#ffd75e55";
  for (const [left, , right] of doubts.map(({ polygon }) => boxOf(polygon))) {
    context.fillRect((left - box[0]) * scale, 0, (right - left) * scale, canvas.height);
  }
  markStyles(context, line, (x) => (x - box[0]) * scale);
}

function update() {
  const { state } = editor;
  const focused = list.contains(document.activeElement) && document.activeElement;
  for (const [id, { element }] of rows) {
    if (state.lines.has(id)) continue;
    nearView.unobserve(element);
    element.remove();
    rows.delete(id);
  }
  let next = list.firstChild;
  editor.regions.forEach(({ lines, label, cell }, index) => lines.forEach((id, place) => {
    const row = rows.get(id) ?? rows.set(id, new Row(id)).get(id);
    const name = cell ? `row ${cell[0] + 1}, column ${cell[1] + 1}` : label.name;
    row.show(state.lines.get(id), place ? "" : `${index + 1} ${name}`, place ? "" : colourOf(label.name));
    if (row.element === next) next = next.nextSibling;
    else list.insertBefore(row.element, next);
  }));
  // A row that is moved or deleted loses the focus.
  if (focused && document.activeElement !== focused) {
    queueMicrotask(() => (rows.get(editor.lineId)?.field ?? byId("canvas")).focus({ preventScroll: true }));
  }
}

function follow() {
  const row = rows.get(editor.lineId ?? editor.region?.lines[0]);
  if (current) current.field.tabIndex = -1;
  current?.element.classList.remove("selected");
  for (const other of [current, row]) if (other?.isNear && rows.has(other.line.id)) other.draw();
  if (!(current = row)) return;
  row.field.tabIndex = 0;
  row.element.classList.add("selected");
  if (editor.lineId && list.contains(document.activeElement)) row.enter();
  row.element.scrollIntoView({ block: "nearest" });
}

export function focusLine(id) {
  rows.get(id)?.enter();
  if (rows.has(id) && editor.lineId !== id) editor.select(id);
}

export const fieldOf = (id) => rows.get(id)?.field;

export function stepLine(step) {
  const { lines, line, region } = editor;
  const next = line ? lines[lines.indexOf(line) + step] : editor.state.lines.get(region?.lines[0]) ?? lines[0];
  if (next) editor.select(next.id);
  return Boolean(next);
}

export function nextDoubt(step) {
  const lines = step > 0 ? editor.lines : editor.lines.reverse();
  const { selectionStart = 0, selectionEnd = 0 } = document.activeElement === fieldOf(editor.lineId) ? document.activeElement : {};
  for (const line of lines.slice(Math.max(lines.indexOf(editor.line), 0))) {
    const spans = doubtsOf(line).flatMap(({ start, end, letters }) => (letters.length ? letters : [[start, end]]));
    const isAhead = ([start, end]) => line !== editor.line || (step > 0 ? start >= selectionEnd : end <= selectionStart);
    const span = spans.filter(isAhead).at(step > 0 ? 0 : -1);
    if (!span) continue;
    focusLine(line.id);
    return fieldOf(line.id).setSelectionRange(...span);
  }
  hint(`There is no doubt ${step > 0 ? "after" : "before"} this place on the page.`);
}

editor.addEventListener("open", () => {
  nearView.disconnect();
  rows.clear();
  list.replaceChildren();
});
editor.addEventListener("change", update);
editor.addEventListener("select", follow);
scan.addEventListener("load", () => { for (const row of rows.values()) if (row.isNear) row.draw(); });
