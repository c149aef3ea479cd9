// Buttons and keys.

import { chooseTool, fit, pixelSize, zoom } from "./canvas.js";
import { byId, html } from "./dom.js";
import { editor } from "./editor.js";
import { complain, listPages, open, request, save } from "./files.js";
import { focusLine, nextDoubtfulWord, showPalette, typeSign } from "./lines.js";
import { deleteRegion, nudge, relabel, reorder } from "./regions.js";

const onRegion = (action) => (event) => editor.region && action(event);
const BUTTONS = {
  undo: () => editor.undo(),
  redo: () => editor.redo(),
  save: () => save(),
  overwrite: () => save(true),
  reload: () => open(editor.name),
  "zoom-in": () => zoom(1.4),
  "zoom-out": () => zoom(1 / 1.4),
  "zoom-fit": fit,
  "add-region": () => chooseTool("region"),
  "add-line": () => chooseTool("line"),
  earlier: onRegion(() => reorder(-1)),
  later: onRegion(() => reorder(1)),
  delete: onRegion(deleteRegion),
};

function selectNeighbour(step) {
  const { regions } = editor.page;
  editor.select(regions.at((regions.indexOf(editor.region) + step) % regions.length)?.id ?? null);
}

const arrow = (dx, dy) => onRegion(({ shiftKey }) => {
  const step = Math.ceil(2 * pixelSize());
  nudge(dx * step, dy * step, shiftKey);
});
const SCAN_KEYS = {
  "+": BUTTONS["zoom-in"], "-": BUTTONS["zoom-out"], 0: fit,
  r: BUTTONS["add-region"], l: BUTTONS["add-line"],
  "[": BUTTONS.earlier, "]": BUTTONS.later, delete: BUTTONS.delete, backspace: BUTTONS.delete,
  n: () => selectNeighbour(1), p: () => selectNeighbour(-1), c: () => byId("label").select(),
  arrowleft: arrow(-1, 0), arrowright: arrow(1, 0), arrowup: arrow(0, -1), arrowdown: arrow(0, 1),
  enter: () => focusLine(editor.lineId ?? (editor.region?.lines[0] ?? editor.lines[0])?.id),
};

function actionOf(event) {
  const key = event.key.toLowerCase();
  // On many keyboards [ and ] need AltGr, or Option on a Mac, and must still be typed.
  if ((event.ctrlKey || event.metaKey) && !event.altKey) {
    return { s: BUTTONS.save, z: event.shiftKey ? BUTTONS.redo : BUTTONS.undo, y: BUTTONS.redo }[key];
  }
  if (event.altKey && /^[1-9]$/.test(key)) return () => typeSign(key - 1);
  if (key === "f8") return nextDoubtfulWord;
  if (key === "escape" && !byId("keys").matches(":popover-open")) return () => { chooseTool(null); byId("canvas").focus(); };
  const isTyping = event.target.matches("input:not([type=checkbox])");
  return isTyping || (key === "enter" && event.target.matches("button")) ? null : SCAN_KEYS[key];
}

document.addEventListener("keydown", (event) => {
  const action = editor.page && event.key && actionOf(event);
  if (!action) return;
  event.preventDefault();
  action(event);
});

function showState() {
  const { page, region, isDirty } = editor;
  const checked = editor.lines.filter((line) => line.checked).length;
  byId("status").textContent = `${checked} of ${editor.lines.length} lines checked · ${isDirty ? "not saved" : "saved"}`;
  byId("undo").disabled = !editor.canUndo;
  byId("redo").disabled = !editor.canRedo;
  byId("layout-checked").checked = page.layout_checked;
  byId("label").value = region?.label.name ?? "";
  for (const id of ["label", "earlier", "later", "delete"]) byId(id).disabled = !region;
}

for (const [id, action] of Object.entries(BUTTONS)) byId(id).onclick = () => editor.page && action();
byId("dismiss").onclick = () => { byId("alert").hidden = true; };
// A field with text in it would offer only the classes that contain this text.
byId("label").onfocus = ({ target }) => Object.assign(target, { placeholder: target.value, value: "" });
byId("label").onblur = ({ target }) => { target.placeholder = "class"; showState(); };
byId("label").onchange = ({ target }) => {
  if (target.value.trim()) relabel(target.value.trim());
  byId("canvas").focus();
};
byId("layout-checked").onchange = ({ target: { checked } }) =>
  editor.page && editor.change((page) => { page.layout_checked = checked; }, { keepsLayout: true });
byId("scan").addEventListener("error", () => request(editor.scanAddress).catch(complain));
editor.addEventListener("edit", showState);
editor.addEventListener("select", showState);
editor.addEventListener("open", () => {
  byId("title").textContent = editor.name;
  byId("classes").replaceChildren(...editor.page.classes.map(({ name }) => name).sort().map((value) => html("option", { value })));
});
addEventListener("beforeunload", (event) => editor.isDirty && event.preventDefault());

try {
  showPalette(await request("api/palette"));
  const pages = await listPages();
  const first = pages.find(({ name }) => `#${encodeURIComponent(name)}` === location.hash) ?? pages.find(({ problem }) => !problem);
  if (first) await open(first.name);
  else complain(new Error("The folder holds no readable PAGE file. Run `offizin read` first."));
} catch (error) {
  complain(error);
}
