// Starting `adapt`, following it, and reading the uncorrected pages again.

import { address, request } from "./api.js";
import { byId, complain, counted, html } from "./dom.js";
import { listPages } from "./page_list.js";
import { save } from "./saving.js";
import { views } from "./views.js";

const PARTS = { recognizer: "Recogniser", detector: "Detector", structure: "Structure" };
let timer, shownModel, wasReading;

const cells = (tag, ...texts) => html("tr", {}, ...texts.map((text) => html(tag, {}, text)));
const rate = (share) => `${(100 * share).toFixed(2)} %`;
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

// The reading, marked from its first difference from the truth to its last.
function compared(truth, reading) {
  const [wanted, got] = [[...truth], [...reading]];
  let [start, end] = [0, 0];
  while (start < got.length && got[start] === wanted[start]) start++;
  while (end < Math.min(got.length, wanted.length) - start && got.at(-end - 1) === wanted.at(-end - 1)) end++;
  if (truth === reading) return html("span", { class: "right" }, reading);
  const [before, wrong, after] = [[0, start], [start, got.length - end], [got.length - end]].map((span) => got.slice(...span).join(""));
  return html("span", {}, before, html("mark", {}, wrong || "‸"), after);
}

function showRecord(record, model) {
  const parts = Object.entries(PARTS).filter(([key]) => record[key]).map(([key, name]) => ({ name, ...record[key] }));
  const isBetter = parts.some(({ is_new }) => is_new);
  byId("verdict").textContent = isBetter ? `The better models are in ${model}.` : "Nothing got better, so the old models stay.";
  byId("advice").replaceChildren(...(record.advice ?? []).map((text) => html("li", {}, text)));
  byId("read-again").hidden = !isBetter;
  byId("figures").replaceChildren(cells("th", "On held-back data", "Before", "After", "Kept"), ...parts.flatMap((part) => {
    const rows = Object.entries(part.before).map(([measure, before]) =>
      cells("td", `${part.name}, ${measure}`, rate(before), rate(part.after[measure]), part.is_new ? "new" : "old"));
    return rows.length ? rows : [cells("td", part.name, "not trained", "", "old")];
  }));
  byId("held-back").replaceChildren(...(record.lines ?? []).map(({ page, line, truth, before, after }) => html(
    "li", {},
    html("img", { src: address("picture", { name: page, line }), loading: "lazy", alt: "" }),
    html("table", {}, cells("td", "Corrected", truth), cells("td", "Before", compared(truth, before)), cells("td", "After", compared(truth, after))),
  )));
}

function show({ is_adapting, spent, seconds, message, error, model, record, rereading }) {
  const isBusy = is_adapting || Boolean(rereading?.is_running);
  let [text, value, max] = [error, 0, 1];
  if (is_adapting) [text, value, max] = [`${clock(spent)} of at most ${clock(seconds)}. ${message}`, spent, seconds];
  else if (rereading) {
    const { read, kept, failures, total } = rereading;
    const failed = failures.length ? ` ${failures.length} failed: ${failures[0]}` : "";
    [value, max] = [read + kept + failures.length, total || 1];
    text = `${counted(read, "page")} of ${total} read again, ${kept} left as they were.${failed}`;
  }
  Object.assign(byId("adapt-progress"), { hidden: !isBusy, value, max });
  byId("adapt-state").textContent = text;
  byId("show-adapt").textContent = isBusy ? `Adapt (${Math.min(Math.round((100 * value) / max), 99)} %)` : "Adapt";
  byId("start-adapt").disabled = byId("read-again").disabled = isBusy;
  byId("stop-adapt").hidden = !isBusy;
  byId("outcome").hidden = !record || is_adapting || Boolean(error);
  if (record && model !== shownModel) showRecord(record, (shownModel = model));
  if (rereading && !isBusy && wasReading) listPages().catch(complain);
  wasReading = isBusy;
  clearTimeout(timer);
  if (isBusy) timer = setTimeout(followAdapting, 1000);
}

export const followAdapting = () => request("adapt").then(show, () => { timer = setTimeout(followAdapting, 3000); });

const act = (route, method, body) => async (event) => {
  event.preventDefault();
  wasReading = true;
  if (await save()) await request(route, {}, method, body?.()).then(show, complain);
};
byId("adapting").onsubmit = act("adapt", "POST", () => ({ minutes: byId("minutes").valueAsNumber }));
byId("stop-adapt").onclick = act("adapt", "DELETE");
byId("read-again").onclick = act("adapt/read", "POST");
views.addEventListener("adapt", async () => {
  byId("minutes").focus();
  followAdapting();
  await save();
  const pages = await request("pages").catch(() => []);
  const lines = pages.reduce((sum, { checked }) => sum + checked, 0);
  byId("material").textContent = `Checked so far: ${counted(lines, "line")} on ${counted(pages.filter(({ checked }) => checked).length, "page")}, `
    + `and the layout of ${counted(pages.filter(({ layout_checked }) => layout_checked).length, "page")}.`;
});
