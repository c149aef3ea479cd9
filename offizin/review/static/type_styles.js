// Bold, italic and letter-spaced words: their marks under a line's picture, and changing them.

import { hint } from "./dom.js";
import { editor } from "./editor.js";
import { boxOf } from "./geometry.js";

// Each has its own height, so that a word can carry all three. In pixels, upwards from the picture's foot.
const MARKS = {
  bold: { colour: "#8a2b1d", level: 1, dashes: [] },
  italic: { colour: "#2050a0", level: 3, dashes: [7, 3] },
  "letter-spaced": { colour: "#2c7a45", level: 5, dashes: [2, 3] },
};

export function markStyles(context, { words }, toCanvas) {
  context.scale(devicePixelRatio, devicePixelRatio);
  for (const { polygon, style } of words) {
    const [left, , right] = boxOf(polygon).map((edge) => toCanvas(edge) / devicePixelRatio);
    for (const { colour, level, dashes } of (style ?? []).map((name) => MARKS[name])) {
      const y = context.canvas.height / devicePixelRatio - level;
      Object.assign(context, { strokeStyle: colour, lineWidth: 2 }).setLineDash(dashes);
      context.stroke(new Path2D(`M${left} ${y}H${right}`));
    }
  }
}

// Typing leaves the words as they were, so after a change in their number they are found by their text.
function wordsBetween({ text, words }, start, end) {
  const tokens = [...text.matchAll(/\S+/g)];
  return tokens.flatMap(({ 0: token, index }, place) => {
    if (index > end || index + token.length < start) return [];
    if (tokens.length === words.length) return [words[place]];
    const repeats = tokens.slice(0, place).filter(([earlier]) => earlier === token).length;
    return words.filter((word) => word.text === token).slice(repeats, repeats + 1);
  });
}

export function toggleStyle(name, { selectionStart, selectionEnd }) {
  const { line } = editor;
  const chosen = wordsBetween(line, selectionStart, selectionEnd);
  if (!chosen.length) return hint("The place of this word on the scan is not known. F9 has the line read again.");
  const isWanted = !chosen.every(({ style }) => style?.includes(name));
  const restyled = (word) => ({ ...word, style: Object.keys(MARKS).filter((other) => (other === name ? isWanted : word.style?.includes(other))) });
  editor.changeLine(line.id, { words: line.words.map((word) => (chosen.includes(word) ? restyled(word) : word)) });
}
