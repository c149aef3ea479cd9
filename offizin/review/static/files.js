// Listing, opening and saving pages.

import { byId, html } from "./dom.js";
import { editor } from "./editor.js";

const CONFLICT = 409;
let saving = Promise.resolve(true);

export async function request(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error("The server does not answer. Your edits are still here: start it again on the same port.");
  });
  if (response.ok) return response.json();
  const { error } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(error ?? response.statusText), { status: response.status });
}

export function complain(error) {
  byId("alert-text").textContent = error.message;
  byId("overwrite").hidden = byId("reload").hidden = error.status !== CONFLICT;
  byId("alert").hidden = false;
}

const addressOf = (name) => `api/page?name=${encodeURIComponent(name)}`;

function entry({ name, error, lines, checked, problem }) {
  const estimate = problem ? "damaged" : error === null ? "" : `${(100 * error).toFixed(1)} %`;
  const leave = async () => { if (!editor.isDirty || (await save())) await open(name); };
  return html("li", {}, html(
    "button",
    { title: problem ?? name, "data-name": name, "aria-current": name === editor.name, onclick: leave },
    html("span", {}, name),
    html("span", {}, estimate),
    html("small", {}, checked ? `${checked} of ${lines} lines checked` : `${lines} lines`),
  ));
}

export async function listPages() {
  const pages = await request("api/pages");
  byId("pages").replaceChildren(...pages.map(entry));
  return pages;
}

export async function open(name) {
  try {
    editor.open(name, await request(addressOf(name)));
  } catch (error) {
    return complain(error);
  }
  byId("alert").hidden = true;
  if (editor.page.notice) complain({ message: editor.page.notice });
  history.replaceState(null, "", `#${encodeURIComponent(name)}`);
  for (const button of byId("pages").querySelectorAll("button")) {
    button.setAttribute("aria-current", button.dataset.name === name);
  }
}

async function send(overwrite) {
  const { name, page } = editor;
  const snapshot = editor.snapshot();
  const body = JSON.stringify({ ...JSON.parse(snapshot), version: page.version, overwrite });
  try {
    const { version } = await request(addressOf(name), { method: "PUT", body, headers: { "Content-Type": "application/json" } });
    if (editor.page === page) editor.markSaved(snapshot, version);
  } catch (error) {
    complain(error);
    return false;
  }
  byId("alert").hidden = true;
  editor.dispatchEvent(new Event("edit"));
  listPages().catch(complain);
  return true;
}

// One after the other, or the second would name a version that the first has replaced.
export function save(overwrite = false) {
  saving = saving.then(() => send(overwrite));
  return saving;
}
