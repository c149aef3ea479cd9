// Saving by itself, and keeping up with other windows.
//
// Each change goes at once into a draft in the browser's storage, and soon after to the server, which merges it.
// A draft that its tab left behind is sent by the next.

import { CONFLICT, request } from "./api.js";
import { byId, complain, hint } from "./dom.js";
import { editor } from "./editor.js";
import { asFiled, difference } from "./state.js";

const DELAY = 300;
const HEARTBEAT = 1500;
const refusedDrafts = new Set();
let prefix, draftKey, timer;
let sent = null;
let outbox = [];
let trouble = null;
let isStale = false;
let turn = Promise.resolve();

// One after the other, or a request would name a version that the one before has replaced.
const inTurn = (action) => (turn = turn.catch(() => {}).then(action));

function unsent() {
  const change = sent && difference(sent, editor.state);
  const filed = (parts) => parts.map((part) => asFiled(part, editor.page));
  const side = (parts) => ({ ...parts, regions: filed(parts.regions), lines: filed(parts.lines) });
  return change ? [{ before: side(change.before), after: side(change.after) }] : [];
}

const draft = () => ({ reading: editor.page.reading, version: editor.page.version, changes: [...outbox, ...unsent()] });
const isDirty = () => outbox.length > 0 || unsent().length > 0;

function keepDraft() {
  const content = draft();
  try {
    if (content.changes.length) localStorage.setItem(draftKey, JSON.stringify({ name: editor.name, ...content }));
    else localStorage.removeItem(draftKey);
  } catch {
    hint("The browser has no room for a draft. Keep this tab open until the page is saved.");
  }
  const state = !content.changes.length ? "saved" : trouble ? "not saved" : "saving…";
  Object.assign(byId("saved"), { textContent: state, className: state.replace(/\W/g, "") });
}

function tellClashes(name, { clashes, kept }, hasWon) {
  if (!clashes.length) return;
  const texts = clashes.filter(({ sent }) => sent !== null)
    .map(({ sent, found }) => (hasWon ? `“${sent}” replaced “${found}”.` : `“${found}” stays in place of “${sent}”.`));
  complain({ message: `${name} was changed in the same place elsewhere. ${texts.slice(0, 3).join(" ")} The other version is in ${kept}.` });
}

function fail(error) {
  const isNew = trouble?.message !== error.message;
  trouble = error;
  if (error.status === CONFLICT) {
    complain(error, { "Save mine over it": overwrite, "Open the newer file": discard });
    byId("alert").lastChild.remove();  // nothing is saved until one of the two is chosen
  } else if (isNew) complain({ message: `${error.message} Your edits are kept in this browser.` });
}

async function send() {
  clearTimeout(timer);
  timer = null;
  if (!editor.page || !isDirty()) return true;
  if (trouble?.status === CONFLICT) return false;
  const content = { ...draft(), overwrite: true };
  [outbox, sent] = [content.changes, editor.state];
  try {
    const answer = await request("page", { name: editor.name }, "PATCH", content);
    if (trouble) byId("alert").hidden = true;
    [outbox, trouble] = [[], null];
    if (answer.was_current) editor.page.version = answer.version;
    else isStale = true;
    tellClashes(editor.name, answer, true);
  } catch (error) {
    fail(error);
  }
  keepDraft();
  return !trouble;
}

async function sendAll() {
  while (editor.page && isDirty()) if (!(await send())) return false;
  return true;
}

// What is typed while the page is on its way is saved first, and the page fetched again unless it `yields`.
async function load(name, { yields = false, ...options } = {}) {
  let page;
  do {
    if (!(await sendAll())) return false;
    const { state } = editor;
    page = await request("page", { name });
    if (editor.state !== state) page = null;
  } while (!page && !yields);
  if (page) {
    isStale = false;
    editor.open(name, page, options);
  }
  return Boolean(page);
}

const overwrite = () => inTurn(async () => {
  const { name, page, state } = editor;
  const regions = editor.regions.map((region) =>
    ({ ...asFiled(region, page), lines: region.lines.map((id) => asFiled(state.lines.get(id), page)) }));
  const edit = { version: page.version, regions, layout_checked: state.layout_checked, overwrite: true };
  await request("page", { name }, "PUT", edit);
  const { reading, version } = await request("page", { name });
  Object.assign(page, { reading, version });
  [outbox, sent, trouble] = [[], state, null];
  await load(name);
}).catch((error) => fail({ message: error.message, status: CONFLICT }));

// The server keeps the refused changes in its history, with those made since.
const discard = () => inTurn(async () => {
  await request("page", { name: editor.name }, "PATCH", { ...draft(), reading: "" }).catch((error) => {
    if (error.status !== CONFLICT) throw error;
  });
  [outbox, sent, trouble] = [[], editor.state, null];
  await load(editor.name);
}).catch((error) => fail({ message: error.message, status: CONFLICT }));

export const save = () => inTurn(sendAll);

export const open = (name) => inTurn(async () => {
  if (!(await load(name))) {
    hint("This page is not saved yet, so it stays open.");
    return false;
  }
  if (editor.page.notice) complain({ message: editor.page.notice });
  return true;
}).catch(complain);

// Has the server replace the whole file. Returns the step that takes this back.
async function replaced(wish) {
  const { name } = editor;
  document.body.inert = true;
  try {
    if (!(await sendAll())) throw trouble;
    const step = await request("page", { name }, "POST", { version: editor.page.version, ...wish });
    await load(name, { keepsSteps: true });
    return step;
  } finally {
    document.body.inert = false;
    byId("canvas").focus();
  }
}

export const replace = (action, done) => inTurn(async () => {
  hint("Working…");
  const step = await replaced({ action });
  [editor.past, editor.future] = [[...editor.past, step], []];
  editor.dispatchEvent(new Event("change"));
  hint(`${done} Undo takes it back.`);
}).catch(complain);

function travel(from, to) {
  const step = editor[from].at(-1);
  if (!step) return;
  if (!step.kept) return editor.travel(editor[from], editor[to]);
  inTurn(async () => {
    if (editor[from].at(-1) !== step) return;
    const back = await replaced({ action: "restore", kept: step.kept });
    editor[from].pop();
    editor[to].push(back);
    editor.dispatchEvent(new Event("change"));
  }).catch(complain);
}

export const undo = () => travel("past", "future");
export const redo = () => travel("future", "past");

// A living tab holds the lock of its draft.
async function sendLeftDrafts() {
  for (const key of Object.keys(localStorage).filter((key) => key.startsWith(prefix))) {
    await navigator.locks.request(key, { ifAvailable: true }, async (lock) => {
      const { name, ...content } = (lock && JSON.parse(localStorage.getItem(key))) ?? {};
      if (!name) return;
      try {
        tellClashes(name, await request("page", { name }, "PATCH", content), false);
      } catch (error) {
        if (error.status && !refusedDrafts.has(key)) complain({ message: `Edits of ${name} from an earlier visit: ${error.message}` });
        if (error.status) refusedDrafts.add(key);
        if (error.status !== CONFLICT) return;
      }
      localStorage.removeItem(key);
    });
  }
}

export const refresh = () => inTurn(async () => {
  if (!editor.page) return;
  if (isDirty()) return trouble && send();
  if (document.hidden) return;
  await sendLeftDrafts();
  const { version } = await request("version", { name: editor.name });
  if (isStale || version !== editor.page.version) await load(editor.name, { yields: true });
}).catch(() => {});  // with nothing to save, a server that is away is no trouble

export async function startSaving() {
  prefix = `offizin-draft-1 ${(await request("volume")).identity} `;
  await sendLeftDrafts();
  draftKey = prefix + crypto.randomUUID();
  await new Promise((held) => navigator.locks.request(draftKey, () => new Promise(held)));
  const beat = () => refresh().then(() => setTimeout(beat, HEARTBEAT));
  setTimeout(beat, HEARTBEAT);
}

for (const name of ["open", "reload"]) editor.addEventListener(name, () => { sent = editor.state; });
editor.addEventListener("change", () => {
  keepDraft();
  if (!trouble) timer ??= setTimeout(() => inTurn(send), DELAY);
});
addEventListener("pagehide", () => {
  if (!editor.page || !isDirty()) return;
  request("page", { name: editor.name }, "PATCH", draft(), { keepalive: true }).catch(() => {});
});
addEventListener("beforeunload", (event) => trouble && event.preventDefault());
