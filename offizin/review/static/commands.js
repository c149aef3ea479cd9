// Everything that can be done, with its keys and its button. The list of keys is made from this table.

import { byId, hint } from "./dom.js";
import { editor } from "./editor.js";
import { showFields } from "./fields_dialog.js";
import { redoReplacing, undoReplacing } from "./find_view.js";
import { deleteLine, joinLine, moveLine, readLine, splitLine, toggleNoise } from "./line_edits.js";
import { fieldOf, focusLine, nextDoubt, stepLine } from "./line_list.js";
import { stepPage } from "./page_list.js";
import { nextForm } from "./palette.js";
import { chooseTool, drawBelow, nudge } from "./pointer.js";
import { deleteRegion, mergeRegion, reorder, splitOrMerge, splitRegion } from "./region_edits.js";
import { redo, replace, save, undo } from "./saving.js";
import { fit, zoom } from "./scan_view.js";
import { makeCells } from "./table_edits.js";
import { toggleStyle } from "./type_styles.js";
import { showView, views } from "./views.js";

const onRegion = (action) => () => (editor.region ? action() : hint("Select a region or a line first."));
const onLine = (action) => () => (editor.line ? action() : hint("Select a line first."));
const toText = () => focusLine(editor.lineId ?? editor.region?.lines[0] ?? editor.lines[0]?.id);
const restyle = (name) => onLine(() => toggleStyle(name, fieldOf(editor.lineId)));
const inView = (actions) => () => actions[views.shown]?.();

function accept() {
  if (!editor.line.checked) editor.changeLine(editor.lineId, { checked: true });
  if (!stepLine(1)) hint("That was the last line. Page Down opens the next page.");
}

function stepRegion(step) {
  const { regions, region } = editor;
  editor.select(regions.at(region ? (regions.indexOf(region) + step) % regions.length : Math.min(step, 0))?.id ?? null);
}

function escape() {
  if (views.shown !== "page") return (showView("page"), toText());
  chooseTool(null);
  byId("canvas").focus();
}

const checkLayout = () => editor.change((state) => { state.layout_checked = !state.layout_checked; });
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// By where the focus is: [keys, what they do, action, the id of a button]. Ctrl stands for ⌘ too.
export const COMMANDS = {
  text: [
    ["Enter", "The line is right: check it, and go on", accept],
    ["ArrowDown", "The next line", () => stepLine(1)],
    ["ArrowUp", "The line before", () => stepLine(-1)],
    ["Shift+Enter", "Cut the line at the cursor", onLine(() => splitLine(fieldOf(editor.lineId).selectionStart)), "cut-line"],
    ["Ctrl+b", "The word is bold (a solid line under its picture), or is not", restyle("bold")],
    ["Ctrl+i", "Italic (dashes)", restyle("italic")],
    ["Ctrl+u", "Letter-spaced (dots)", restyle("letter-spaced")],
  ],
  page: [
    ["F8", "The next doubt", () => nextDoubt(1), "next-doubt"],
    ["Shift+F8", "The doubt before", () => nextDoubt(-1)],
    ["F2 Ctrl+Enter", "Begin a new entry with this line, or merge the entry that it begins with the one before", onRegion(splitOrMerge), "split"],
    ["Ctrl+j", "Join the line with the one to its right", onLine(joinLine), "join-line"],
    ["F9", "Have the line read again", onLine(() => readLine(editor.lineId)), "read-line"],
    ["Ctrl+d", "Delete the line", onLine(deleteLine)],
    ["F6", "Mend the entry's fields", onRegion(showFields), "show-fields"],
    ["F4", "Change the class", onRegion(() => byId("label").focus())],
    ["Ctrl+Shift+ArrowUp", "Read the line earlier", onLine(() => moveLine(-1))],
    ["Ctrl+Shift+ArrowDown", "Read the line later", onLine(() => moveLine(1))],
    ["PageDown", "The next page", () => stepPage(1)],
    ["PageUp", "The page before", () => stepPage(-1)],
  ],
  scan: [
    ["Enter", "To the text", () => drawBelow() || toText()],
    ["n", "The next region", () => stepRegion(1)],
    ["p", "The region before", () => stepRegion(-1)],
    ["j", "The next line", () => stepLine(1)],
    ["k", "The line before", () => stepLine(-1)],
    ["a", "Select the line's whole region", onRegion(() => editor.select(editor.region.id))],
    [Object.keys(ARROWS).join(" "), "Move what is selected", ({ key }) => nudge(...ARROWS[key], false)],
    [Object.keys(ARROWS).map((key) => `Shift+${key}`).join(" "), "Resize it", ({ key }) => nudge(...ARROWS[key], true)],
    ["s", "Split the region before this line", onRegion(splitRegion)],
    ["m", "Merge the region with the one before", onRegion(mergeRegion)],
    ["u", "Merge the cell with the one above", onRegion(() => mergeRegion(true))],
    ["c", "Change the class", onRegion(() => byId("label").focus())],
    ["x", "Take it for noise, or restore it", onRegion(toggleNoise), "noise"],
    ["[", "Read the region earlier", onRegion(() => reorder(-1)), "earlier"],
    ["]", "Read the region later", onRegion(() => reorder(1)), "later"],
    ["o", "Give it a place in the order or the table", onRegion(() => byId(editor.region.cell ? "row" : "place").select())],
    ["g", "Make the region a table, and number its cells", onRegion(makeCells), "cells"],
    ["Delete", "Delete the line, or the region", onRegion(() => (editor.line ? deleteLine() : deleteRegion())), "delete"],
    ["r", "Draw a region", () => chooseTool("region"), "add-region"],
    ["l", "Draw a line", () => chooseTool("line"), "add-line"],
    ["v", "The layout is checked", checkLayout, "layout-checked"],
    ["t", "Turn the page", () => replace("turn", "Turned. If it was read the wrong way up, choose Read anew."), "turn"],
    ["", "", () => replace("read", "Read anew."), "read-anew"],
    ["", "", () => replace("restore", "This is the machine's reading."), "original"],
    ["+ =", "Zoom in", () => zoom(1.4), "zoom-in"],
    ["-", "Zoom out", () => zoom(1 / 1.4), "zoom-out"],
    ["0", "The whole page", fit, "zoom-fit"],
  ],
  anywhere: [
    ["Escape", "From the text to the scan; from another view back to the page", escape],
    ["F7", "The next form of the letter before the cursor: e é è ê, s ſ", nextForm],
    ["Ctrl+z", "Undo", inView({ page: undo, find: undoReplacing }), "undo"],
    ["Ctrl+Shift+z Ctrl+y", "Redo", inView({ page: redo, find: redoReplacing }), "redo"],
    ["Ctrl+s", "Save now", save],
    ["", "", () => { showView("page"); toText(); }, "show-page"],
    ["Ctrl+f", "Find, replace and gather doubts", () => showView("find"), "show-find"],
    ["Ctrl+m", "Adapt the models", () => showView("adapt"), "show-adapt"],
    ["F1", "These keys", () => byId("keys").togglePopover()],
  ],
};
