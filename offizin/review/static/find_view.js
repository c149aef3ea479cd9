// Finding and replacing in all pages, and gathering what is doubted.

import { address, request } from "./api.js";
import { byId, complain, counted, html } from "./dom.js";
import { visit } from "./page_list.js";
import { refresh, save } from "./saving.js";
import { views } from "./views.js";

let hits = [];
let query = null;
let isBusy = false;
// Each step is a list of { name, reading, texts }, one for each page.
const [past, future] = [[], []];

const cut = ({ text, start, end }) => [[0, start], [start, end], [end]].map((span) => [...text].slice(...span).join(""));

function card(hit) {
  const { page: name, line, start, end } = hit;
  const [before, found, after] = cut(hit);
  hit.box = html("input", { type: "checkbox", checked: "", "aria-label": "Replace this", onchange: showButtons });
  return html(
    "li", {},
    html(
      "label", {},
      html("img", { src: address("picture", { name, line, start, end }), loading: "lazy", alt: "" }),
      html("span", { title: hit.text }, hit.box, before.replace(/^.+(.{12})$/su, "…$1"), html("mark", {}, found), after),
    ),
    html("button", { tabindex: -1, onclick: () => visit(name, line) }, name),
  );
}

function showButtons() {
  const count = hits.filter(({ box }) => box.checked).length;
  Object.assign(byId("replace"), { textContent: `Replace ${count}`, disabled: !count });
  byId("undo-replace").disabled = !past.length;
}

async function search(skip = 0) {
  await save();
  if (!skip) query = { text: byId("sought").value, whole: byId("whole").checked, doubtful: byId("doubtful").checked };
  const asked = query;
  byId("found").textContent = "Searching…";
  const answer = asked.text ? await request("hits", { ...asked, skip }) : { hits: [], total: 0, problems: [] };
  if (asked !== query) return;
  hits = [...(skip ? hits : []), ...answer.hits];
  byId("hits")[skip ? "append" : "replaceChildren"](...answer.hits.map(card));
  byId("more-hits").hidden = hits.length >= answer.total;
  byId("found").textContent = counted(answer.total, "hit") + (hits.length < answer.total ? `, ${hits.length} shown` : "");
  if (answer.problems.length) complain({ message: `${counted(answer.problems.length, "page")} not searched: ${answer.problems[0]}` });
  showButtons();
}

async function listDoubts() {
  await save();
  const doubts = await request("doubts");
  for (const [kind, whole] of [["words", true], ["letters", false]]) {
    const gather = (text) => {
      byId("sought").value = byId("replacement").value = text;
      [byId("whole").checked, byId("doubtful").checked] = [whole, true];
      byId("replacement").select();
      search().catch(complain);
    };
    byId(`doubted-${kind}`).replaceChildren(...doubts[kind]
      .map(([text, count]) => html("button", { onclick: () => gather(text) }, text, " ", html("small", {}, count))));
  }
}

// What was done goes to `steps` the other way round. A line that has changed meanwhile is left alone.
async function send(pages, steps) {
  if (isBusy) return;
  isBusy = true;
  const done = [];
  let refused = 0;
  try {
    for (const [index, { name, reading, texts }] of pages.entries()) {
      byId("found").textContent = `Page ${index + 1} of ${pages.length}…`;
      const { clashes } = await request("page", { name }, "PATCH", { reading, texts });
      const taken = texts.filter(({ line }) => !clashes.some(({ part }) => part === line));
      refused += texts.length - taken.length;
      done.push({ name, reading, texts: taken.map(({ line, before, after }) => ({ line, before: after, after: before })) });
    }
    if (refused) complain({ message: `${counted(refused, "line")} had changed meanwhile, and stayed as they were.` });
  } catch (error) {
    complain({ message: `Stopped after ${done.length} of ${counted(pages.length, "page")}: ${error.message}` });
  }
  if (done.length) steps.push(done);
  await Promise.all([refresh(), search(), listDoubts()]).catch(complain);
  isBusy = false;
  byId("found").append(` · ${counted(done.flatMap(({ texts }) => texts).length, "line")} changed and saved`);
  byId("replacement").focus();
}

function replace() {
  const ticked = hits.filter(({ box }) => box.checked);
  const pages = [...Map.groupBy(ticked, ({ page }) => page)].map(([name, ofPage]) => ({
    name,
    reading: ofPage[0].reading,
    texts: [...Map.groupBy(ofPage, ({ line }) => line)].map(([line, ofLine]) => {
      const letters = [...ofLine[0].text];
      for (const { start, end } of ofLine.toReversed()) letters.splice(start, end - start, byId("replacement").value);
      return { line, before: ofLine[0].text, after: letters.join("") };
    }).filter(({ before, after }) => before !== after),
  })).filter(({ texts }) => texts.length);
  if (!pages.length) return;
  future.length = 0;
  send(pages, past);
}

export const undoReplacing = () => !isBusy && past.length && send(past.pop(), future);
export const redoReplacing = () => !isBusy && future.length && send(future.pop(), past);

const onSubmit = (action) => (event) => { event.preventDefault(); action()?.catch(complain); };
byId("finding").onsubmit = byId("whole").onchange = byId("doubtful").onchange = onSubmit(() => search());
byId("replacing").onsubmit = onSubmit(replace);
byId("more-hits").onclick = onSubmit(() => search(hits.length));
byId("undo-replace").onclick = undoReplacing;
byId("tick").onclick = () => {
  const checked = hits.some(({ box }) => !box.checked);
  for (const { box } of hits) box.checked = checked;
  showButtons();
};
byId("hits").onkeydown = ({ key, target }) => {
  const place = hits.findIndex(({ box }) => box === target);
  if (key === "Enter" && place >= 0) visit(hits[place].page, hits[place].line);
  hits[place + { ArrowRight: 1, ArrowLeft: -1 }[key]]?.box.focus();
};
views.addEventListener("find", () => {
  byId("sought").select();
  Promise.all([listDoubts(), query && search()]).catch(complain);
});
