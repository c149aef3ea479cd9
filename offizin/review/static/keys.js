// From keys and buttons to commands.

import { COMMANDS } from "./commands.js";
import { byId, html } from "./dom.js";
import { editor } from "./editor.js";
import { IS_MAC, typeSign } from "./palette.js";
import { views } from "./views.js";

const TITLES = { text: "In a line", page: "In a line or on the scan", scan: "On the scan", anywhere: "Anywhere" };
const SHOWN = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc" };

const spelt = (keys) => keys.replace(/Arrow\w+|Escape|\b[a-z]\b/g, (key) => SHOWN[key] ?? key.toUpperCase())
  .replace(/ Shift\+(?=\W)/g, " ");

function scopesOf({ target }) {
  if (views.shown !== "page") return ["anywhere"];
  if (target.matches(".field input")) return ["text", "page", "anywhere"];
  return target.matches("input:not([type=checkbox]), select") ? ["anywhere"] : ["scan", "page", "anywhere"];
}

function actionOf(event) {
  const { key, ctrlKey, metaKey, altKey, shiftKey, target } = event;
  const scopes = scopesOf(event);
  // Option on a Mac and AltGr elsewhere type characters, which belong to the text.
  if (/^[1-9]$/.test(key) && !metaKey && ctrlKey === IS_MAC && altKey !== IS_MAC) return () => typeSign(key - 1);
  const isCharacter = key.length === 1;
  if (altKey && !(isCharacter && scopes[0] === "scan" && /[[\]]/.test(key))) return null;
  if (key === "Enter" && target.matches("button")) return null;
  if (key === "Escape" && byId("keys").matches(":popover-open")) return null;
  const isCommand = (ctrlKey || metaKey) && !altKey;
  const name = `${isCommand ? "Ctrl+" : ""}${shiftKey && (isCommand || !isCharacter) ? "Shift+" : ""}${isCharacter ? key.toLowerCase() : key}`;
  return scopes.flatMap((scope) => COMMANDS[scope]).find(([keys]) => keys.split(" ").includes(name))?.[2];
}

document.addEventListener("keydown", (event) => {
  const isBusy = event.isComposing || document.body.inert || byId("fields").open;
  const action = editor.page && event.key && !isBusy && actionOf(event);
  if (!action) return;
  event.preventDefault();
  action(event);
});

for (const [scope, commands] of Object.entries(COMMANDS)) {
  const listed = commands.filter(([keys]) => keys).map(([keys, text]) => [spelt(keys), text]);
  if (scope === "text") listed.push([`${IS_MAC ? "Ctrl" : "Alt"}+1 … 9`, "ſ, ⸗ and the other first signs"]);
  const rows = listed.flatMap(([keys, text]) => [html("dt", {}, keys), html("dd", {}, text)]);
  byId("keys").append(html("div", {}, html("h2", {}, TITLES[scope]), html("dl", {}, ...rows)));
  for (const [keys, text, action, id] of commands.filter((command) => command[3])) {
    byId(id).onclick = () => { if (editor.page) action(); };
    // A click leaves the cursor in the text.
    byId(id).onmousedown = (event) => event.preventDefault();
    if (keys) byId(id).title = `${text} (${spelt(keys)}${scope === "scan" ? " on the scan" : ""})`;
  }
}
