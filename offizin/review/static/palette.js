// Typing the characters that a keyboard lacks.

import { request } from "./api.js";
import { byId, hint, html } from "./dom.js";

export const IS_MAC = /Mac|iP/.test(navigator.platform);
const ALWAYS_SHOWN = 10;
const OLD_FORMS = { "ſ": "s", "ß": "s", "ꝛ": "r", "⸗": "-", "—": "-", "–": "-", "æ": "a", "Æ": "A", "œ": "o", "Œ": "O", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "„": '"', "“": '"', "”": '"' };
let signs = [];
let field = null;

function type(text, start = field.selectionStart) {
  field.focus();
  field.setRangeText(text, start, field.selectionEnd, "end");
  field.dispatchEvent(new Event("input"));
}

export function typeSign(index) {
  if (field?.isConnected && signs[index]) type(signs[index]);
}

// The letter before the cursor becomes its next form: e, é, è, ê and so on.
export function nextForm() {
  const [letter] = (field?.isConnected && field.value.slice(0, field.selectionEnd).match(/.\p{M}*$/u)) || [];
  if (!letter) return;
  const baseOf = (sign) => OLD_FORMS[sign] ?? [...sign.normalize("NFD")][0];
  const forms = [...new Set([baseOf(letter), ...signs.filter((sign) => baseOf(sign) === baseOf(letter))])];
  hint(forms.join("  "));
  if (forms.length > 1) type(forms[(forms.indexOf(letter) + 1) % forms.length], field.selectionEnd - letter.length);
}

export async function showPalette() {
  const named = await request("palette");
  signs = named.map(([sign]) => sign);
  const buttons = named.map(([sign, name], index) => {
    const title = index < 9 ? `${name} (${IS_MAC ? "Ctrl" : "Alt"}+${index + 1})` : name;
    return html("button", { title, onclick: () => typeSign(index) }, /^\p{M}/u.test(sign) ? `a${sign}` : sign);
  });
  byId("first-signs").replaceChildren(...buttons.slice(0, ALWAYS_SHOWN));
  byId("other-signs").replaceChildren(...buttons.slice(ALWAYS_SHOWN));
}

byId("more-signs").onclick = ({ target }) => {
  byId("other-signs").hidden = !byId("other-signs").hidden;
  target.setAttribute("aria-expanded", !byId("other-signs").hidden);
};
document.addEventListener("focusin", ({ target }) => {
  if (target.matches(".field input, #sought, #replacement")) field = target;
});
