// What is doubtful in a line: words by the file's confidences, and letters by asking the model.

import { editor } from "./editor.js";
import { askModel } from "./line_edits.js";

const DOUBTFUL = 0.8;
const LINES_AT_ONCE = 12;
const letters = new Map();
const waiting = new Map();
let isAsking = false;

const keyOf = ({ polygon, text }) => `${polygon} ${text}`;

// Each with its outline, its span in the text, and the spans of its doubtful letters as far as they are known.
// Typing checks a line, which must not hide its other doubts before it is left.
export function doubtsOf(line) {
  const isOpen = line.id === editor.lineId;
  if (line.checked && !isOpen) return [];
  const known = letters.get(keyOf(line)) ?? [];
  const doubtful = line.words.filter(({ confidence }) => (confidence ?? 1) < DOUBTFUL);
  const tokens = doubtful.length ? [...line.text.matchAll(/\S+/g)] : [];
  return tokens.flatMap(({ 0: text, index: start }, place) => {
    const candidates = tokens.length === line.words.length ? [line.words[place]] : doubtful;
    const word = candidates.find((other) => other.text === text && doubtful.includes(other));
    const end = start + text.length;
    return word ? [{ polygon: word.polygon, start, end, letters: known.filter(([from, to]) => from >= start && to <= end) }] : [];
  });
}

// The server counts code points. A letter is marked together with its accents.
function spansOf(text, places) {
  const spans = [];
  let counted = 0;
  for (const { 0: letter, index } of text.matchAll(/.\p{M}*/gsu)) {
    const isDoubtful = [...letter].map(() => places.includes(counted++)).includes(true);
    if (isDoubtful && spans.at(-1)?.[1] === index) spans.at(-1)[1] += letter.length;
    else if (isDoubtful) spans.push([index, index + letter.length]);
  }
  return spans;
}

async function ask() {
  const asked = [...waiting.values()].slice(-LINES_AT_ONCE);
  // Without an answer, the whole words stay marked.
  const answers = asked.length ? await askModel("letters", asked.map(({ line }) => line)).catch(() => []) : [];
  asked.forEach(({ line, then }, index) => {
    if (!waiting.delete(keyOf(line))) return;
    letters.set(keyOf(line), spansOf(line.text, answers[index] ?? []));
    then();
  });
  if ((isAsking = waiting.size > 0)) ask();
}

export function findLetters(line, then) {
  if (line.checked || letters.has(keyOf(line)) || line.polygon.length < 3 || !doubtsOf(line).length) return;
  waiting.set(keyOf(line), { line, then });
  if (!isAsking) setTimeout(ask);
  isAsking = true;
}

editor.addEventListener("open", () => { letters.clear(); waiting.clear(); });
