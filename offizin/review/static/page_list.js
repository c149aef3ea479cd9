// The volume's pages, in order or the worst first, and how far they are checked.

import { request } from "./api.js";
import { byId, complain, counted, hint, html, percent } from "./dom.js";
import { editor } from "./editor.js";
import { focusLine } from "./line_list.js";
import { open } from "./saving.js";
import { showView } from "./views.js";

const ORDER_KEY = "offizin-order";
let pages = [];
let coming = null;

const isDone = ({ lines, checked, layout_checked }) => checked === lines && (lines > 0 || layout_checked);

function describe(page) {
  const { lines, checked, layout_checked } = page;
  page.note.textContent = (checked ? `${checked} of ${lines} lines checked` : counted(lines, "line")) + (layout_checked ? ", layout" : "");
  page.button.style.setProperty("--done", `${(100 * checked) / (lines || 1)}%`);
}

function showProgress() {
  const sum = (key) => pages.reduce((total, page) => total + page[key], 0);
  Object.assign(byId("progress"), { max: sum("lines") || 1, value: sum("checked") });
  byId("done").textContent = `${pages.filter(isDone).length} of ${counted(pages.length, "page")} done`;
}

function entry(page) {
  const { name, error, problem } = page;
  const isOpen = name === editor.name;
  page.note = html("small");
  page.button = html(
    "button",
    { title: problem ?? name, "aria-current": isOpen, tabindex: isOpen ? 0 : -1, onclick: () => visit(name) },
    html("span", {}, name),
    html("span", { title: "Estimated word error rate" }, problem ? "damaged" : error === null ? "" : percent(error)),
    page.note,
  );
  describe(page);
  return html("li", {}, page.button);
}

// The order is settled here only, so that a page does not sink away while it is corrected.
export async function listPages() {
  pages = await request("pages");
  if (byId("order").value === "volume") pages.sort((a, b) => a.place - b.place);
  byId("pages").replaceChildren(...pages.map(entry));
  showProgress();
  return pages;
}

export async function visit(name, lineId = null) {
  showView("page");
  if (name === coming) return;
  if (name !== editor.name || coming) {
    coming = name;
    const isOpen = await open(name);
    if (coming !== name) return;
    coming = null;
    if (!isOpen) return;
  }
  const { lines } = editor;
  focusLine(lineId ?? (lines.find(({ checked }) => !checked) ?? lines[0])?.id);
}

export function stepPage(step) {
  const usable = pages.filter(({ name, problem }) => !problem || name === (coming ?? editor.name));
  const next = usable[usable.findIndex(({ name }) => name === (coming ?? editor.name)) + step];
  if (next) visit(next.name);
  else hint(`This is the ${step > 0 ? "last" : "first"} page.`);
}

byId("order").value = localStorage.getItem(ORDER_KEY) ?? "worst";
byId("order").onchange = ({ target }) => {
  localStorage.setItem(ORDER_KEY, target.value);
  listPages().catch(complain);
};
editor.addEventListener("open", () => {
  history.replaceState(null, "", `#${encodeURIComponent(editor.name)}`);
  byId("title").textContent = editor.name;
  for (const { name, button } of pages) {
    button.setAttribute("aria-current", name === editor.name);
    button.tabIndex = name === editor.name ? 0 : -1;
    if (name === editor.name) button.scrollIntoView({ block: "nearest" });
  }
});
editor.addEventListener("change", () => {
  const { lines, layout_checked } = editor.state;
  const checked = [...lines.values()].filter((line) => line.checked).length;
  byId("count").textContent = `${checked} of ${lines.size} lines checked`;
  const page = pages.find(({ name }) => name === editor.name);
  if (!page) return;
  describe(Object.assign(page, { lines: lines.size, checked, layout_checked }));
  showProgress();
});
