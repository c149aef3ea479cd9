// One of the three views is shown: the page, find, or adapt.

import { byId } from "./dom.js";

export const views = Object.assign(new EventTarget(), { shown: "page" });

export function showView(name) {
  document.body.dataset.view = views.shown = name;
  for (const other of ["page", "find", "adapt"]) byId(`show-${other}`).setAttribute("aria-pressed", other === name);
  views.dispatchEvent(new Event(name));
}
