// Each line's image above its text.

import { byId, colourOf, html, svg } from "./dom.js";
import { editor } from "./editor.js";
import { boxOf } from "./geometry.js";
import { deleteLine } from "./regions.js";

const list = byId("lines");
const fields = () => [...list.querySelectorAll(".field input")];
let lastField = null;
let palette = [];

export const focusLine = (id) => fields().find(({ dataset }) => dataset.id === id)?.focus();

function picture(line) {
  const [left, top, right, bottom] = boxOf(line.polygon);
  const margin = (bottom - top) / 10 + 1;
  const [width, height] = [right - left + 2 * margin, bottom - top + 2 * margin];
  const { page, scanAddress: href } = editor;
  const view = svg(
    "svg",
    { viewBox: [left - margin, top - margin, width, height].join(" "), preserveAspectRatio: "xMinYMid slice" },
    svg("image", { href, width: page.width, height: page.height, preserveAspectRatio: "none" }),
    ...line.doubtful.map(({ box: [x, y, x1, y1] }) => svg("rect", { x, y, width: x1 - x, height: y1 - y })),
  );
  Object.assign(view.style, { width: `${(38 * width) / height}px`, height: "auto" });
  return view;
}

function marked(line) {
  const doubtful = new Set(line.checked ? [] : line.doubtful.map(({ text }) => text));
  return line.text.split(/( +)/).map((word) => (doubtful.has(word) ? html("mark", {}, word) : word));
}

function row(region, line) {
  const marks = html("div", { class: "marks", "aria-hidden": true });
  const field = html("input", { value: line.text, spellcheck: false, "aria-label": "Text", "data-id": line.id });
  const box = html("input", { type: "checkbox", tabindex: -1, title: "Checked (Enter)", "aria-label": "Checked" });
  const remove = html("button", { tabindex: -1, title: "Delete the line", onclick: () => deleteLine(line) }, "×");
  const element = html("div", { class: "line" }, picture(line), html("div", { class: "field" }, marks, field), box, remove);
  const refresh = () => {
    marks.replaceChildren(...marked(line));
    element.style.setProperty("--letters", line.text.length + 1);
    element.classList.toggle("checked", (box.checked = line.checked));
  };
  const change = (values, gesture) => {
    editor.change(() => Object.assign(line, values), { gesture, keepsLayout: true });
    refresh();
  };
  // A line that someone has corrected has been looked at.
  field.oninput = () => change({ text: field.value, checked: true }, `type ${line.id}`);
  box.onchange = () => change({ checked: box.checked });
  field.onscroll = () => { marks.scrollLeft = field.scrollLeft; };
  field.onfocus = () => {
    lastField = field;
    editor.select(region.id, line.id);
    element.scrollIntoView({ block: "nearest" });
  };
  field.onkeydown = (event) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || event.isComposing) return;
    event.preventDefault();
    if (event.key === "Enter" && !line.checked) change({ checked: true });
    fields()[fields().indexOf(field) + step]?.focus();
  };
  refresh();
  return element;
}

function draw() {
  const hadFocus = list.contains(document.activeElement);
  const { scrollTop } = list;
  list.replaceChildren(...editor.page.regions.flatMap((region, index) => {
    const heading = html("h3", { "data-id": region.id }, `${index + 1} ${region.label.name}`);
    heading.style.color = colourOf(region.label.name);
    return region.lines.length ? [heading, ...region.lines.map((line) => row(region, line))] : [];
  }));
  list.scrollTop = scrollTop;
  if (hadFocus || editor.lines.find(({ id }) => id === editor.lineId)?.text === "") focusLine(editor.lineId);
}

export function nextDoubtfulWord() {
  const all = fields();
  const current = all.indexOf(document.activeElement);
  for (const field of all.slice(Math.max(current, 0))) {
    let start = 0;
    for (const node of field.previousSibling.childNodes) {
      const end = start + node.textContent.length;
      if (node.nodeName === "MARK" && (field !== all[current] || start >= field.selectionEnd)) {
        field.focus();
        return field.setSelectionRange(start, end);
      }
      start = end;
    }
  }
}

export function typeSign(index) {
  if (!lastField?.isConnected || !palette[index]) return;
  lastField.focus();
  lastField.setRangeText(palette[index][0], lastField.selectionStart, lastField.selectionEnd, "end");
  lastField.dispatchEvent(new Event("input"));
}

export function showPalette(signs) {
  palette = signs;
  byId("palette").replaceChildren(...signs.map(([sign, name], index) => {
    const title = index < 9 ? `${name} (Alt+${index + 1})` : name;
    return html("button", { title, onclick: () => typeSign(index) }, /\p{M}/u.test(sign) ? `a${sign}` : sign);
  }));
}

editor.addEventListener("open", () => { list.scrollTop = 0; });
editor.addEventListener("layout", draw);
editor.addEventListener("select", () => {
  const heading = [...list.querySelectorAll("h3")].find(({ dataset }) => dataset.id === editor.regionId);
  if (!editor.lineId) heading?.scrollIntoView();
});
