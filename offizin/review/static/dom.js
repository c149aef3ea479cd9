// Elements are built from nodes and never from markup, so that a page's text stays text.

export const byId = (id) => document.getElementById(id);

export function html(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

const colours = new Map();
export function colourOf(name) {
  const hue = () => [...name].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 360, 7);
  return colours.get(name) ?? colours.set(name, `hsl(${hue()} 75% 33%)`).get(name);
}

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const percent = (share) => `${(100 * share).toFixed(1)} %`;

// Stays until it is closed. `choices` are buttons by their labels.
export function complain({ message }, choices = {}) {
  const close = () => { byId("alert").hidden = true; };
  const buttons = Object.entries({ ...choices, Close() {} })
    .map(([label, action]) => html("button", { onclick: () => { close(); action(); } }, label));
  byId("alert").replaceChildren(html("span", {}, message), ...buttons);
  byId("alert").hidden = false;
}

let fading;
export function hint(text) {
  byId("hint").textContent = text;
  clearTimeout(fading);
  fading = setTimeout(() => { byId("hint").textContent = ""; }, 5000);
}
