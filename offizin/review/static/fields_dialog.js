// Mending which words of an entry belong to which field.

import { request } from "./api.js";
import { byId, complain, hint, html } from "./dom.js";
import { editor } from "./editor.js";
import { linesOf } from "./region_edits.js";

const dialog = byId("fields");
let entry;

export async function showFields() {
  const asked = { name: editor.name, lines: linesOf(editor.state, editor.region).map(({ text }) => text) };
  try {
    const { text, cells, is_checked, table } = await request("fields", {}, "POST", asked);
    entry = { ...asked, table };
    byId("entry").textContent = text;
    byId("field-error").textContent = "";
    byId("forget-fields").hidden = !is_checked;
    byId("field-list").replaceChildren(...Object.entries(cells).map(([name, value]) =>
      html("label", {}, name.replace("_", " "), html("input", { name, value, spellcheck: false, autocomplete: "off" }))));
    dialog.showModal();
  } catch (error) {
    complain(error);
  }
}

async function keep(cells) {
  try {
    await request("fields", {}, "PUT", { name: entry.name, lines: entry.lines, cells });
    dialog.close();
    hint(cells ? `Saved. To learn from it: offizin records FOLDER --learn ${entry.table} --model mine --out better.xlsx` : "The entry's fields are the model's again.");
  } catch ({ message }) {
    byId("field-error").textContent = message;
  }
}

byId("field-form").onsubmit = (event) => {
  event.preventDefault();
  keep(Object.fromEntries(new FormData(event.target)));
};
byId("forget-fields").onclick = () => keep(null);
byId("close-fields").onclick = () => dialog.close();
