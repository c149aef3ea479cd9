// The fields that show and change the selected region: its class, its place in the order, its cell.

import { byId, html } from "./dom.js";
import { editor } from "./editor.js";
import { relabel } from "./line_edits.js";
import { moveTo } from "./region_edits.js";
import { placeCell, sharesPlace } from "./table_edits.js";

const CELL_FIELDS = ["row", "column", "rows", "columns"].map(byId);
const fromOne = (index) => (index < 2 ? 1 : 0);
let cameFrom = null;

function show() {
  const { region, state, past, future } = editor;
  byId("undo").disabled = !past.length;
  byId("redo").disabled = !future.length;
  byId("layout-checked").checked = state.layout_checked;
  if (document.activeElement !== byId("label")) byId("label").value = region?.label.name ?? "";
  byId("place").value = region ? state.order.indexOf(region.id) + 1 : "";
  byId("noise").textContent = region?.label.kind === "noise" ? "Restore" : "Noise";
  byId("split").textContent = region?.lines.indexOf(editor.lineId) > 0 ? "Split entry" : "Merge entry";
  for (const id of ["label", "place", "earlier", "later", "noise", "cells", "delete"]) byId(id).disabled = !region;
  byId("cell").hidden = !region?.cell;
  if (!region?.cell) return;
  CELL_FIELDS.forEach((field, index) => { field.value = region.cell[index] + fromOne(index); });
  byId("shared-place").hidden = !sharesPlace(region);
}

const goBack = () => (cameFrom?.isConnected ? cameFrom : byId("canvas")).focus();

// A field with text in it would offer only the classes that contain this text.
byId("label").onfocus = ({ target, relatedTarget }) => {
  cameFrom = relatedTarget?.matches(".field input") ? relatedTarget : null;
  Object.assign(target, { placeholder: target.value, value: "" });
};
byId("label").onblur = ({ target }) => { target.placeholder = "class"; show(); };
byId("label").onchange = ({ target }) => {
  if (target.value.trim() && editor.region) relabel(target.value.trim());
  goBack();
};
byId("place").onchange = ({ target }) => {
  if (target.value && target.validity.valid) moveTo(target.valueAsNumber - 1);
  byId("canvas").focus();
  show();
};
for (const field of CELL_FIELDS) {
  field.onchange = () => {
    const isUsable = CELL_FIELDS.every(({ validity }) => validity.valid);
    if (isUsable) placeCell(CELL_FIELDS.map(({ valueAsNumber }, index) => valueAsNumber - fromOne(index)));
    else show();
  };
}
editor.addEventListener("change", show);
editor.addEventListener("select", show);
editor.addEventListener("open", () => {
  byId("classes").replaceChildren(...editor.page.classes.map(({ name }) => name).sort().map((value) => html("option", { value })));
});
