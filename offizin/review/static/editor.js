// The open page, what is selected in it, and undo.

import { applied, copyOf, difference, stateOf, uprightSize } from "./state.js";

const MOST_UNDO_STEPS = 500;

class Editor extends EventTarget {
  name = null;
  page = null;
  state = null;
  regionId = null;
  lineId = null;
  // Steps are { before, after } or, where the server replaced the whole file, { kept }.
  past = [];
  future = [];
  #gesture = null;
  #ofOtherPages = new Map();

  // Undo outlasts a visit to another page, unless the file changed meanwhile.
  open(name, page, { keepsSteps = false } = {}) {
    const state = stateOf(page);
    const isSame = name === this.name && page.turn === this.page.turn;
    if (this.page) this.#ofOtherPages.set(this.name, [this.page.version, this.past, this.future]);
    const [version, ...steps] = this.#ofOtherPages.get(name) ?? [];
    const isValid = keepsSteps || version === page.version || (isSame && this.#stepsFit(state));
    [this.past, this.future] = isValid ? steps : [[], []];
    Object.assign(this, { name, page, state, size: uprightSize(page) });
    this.#gesture = null;
    if (!isSame) this.regionId = this.lineId = null;
    this.#tell(isSame ? "reload" : "open", "change", "select");
  }

  // Another window's corrections of other lines leave our steps as good as they were.
  #stepsFit(next) {
    const layoutOf = ({ regions }) => JSON.stringify([...regions.values()]
      .map(({ id, polygon, lines, label }) => [id, polygon, lines, label.name]).sort());
    const isUntouched = ({ id }) => next.lines.get(id)?.text === this.state.lines.get(id)?.text.trim();
    return layoutOf(next) === layoutOf(this.state)
      && [...this.past, ...this.future].every(({ after }) => after?.lines.every(isUntouched));
  }

  get regions() { return this.state.order.map((id) => this.state.regions.get(id)); }
  get lines() { return this.regions.flatMap(({ lines }) => lines.map((id) => this.state.lines.get(id))); }
  get line() { return this.state?.lines.get(this.lineId); }
  get region() { return this.line ? this.regionOf(this.lineId) : this.state?.regions.get(this.regionId); }
  get shape() { return this.line ?? this.region; }

  regionOf(lineId) { return this.regions.find(({ lines }) => lines.includes(lineId)); }

  select(id) {
    [this.regionId, this.lineId] = this.state.lines.has(id) ? [null, id] : [id, null];
    this.#tell("select");
  }

  // `action` alters a copy of the state, and may return the id to select. Changes that follow each other
  // under one `gesture` are undone together.
  change(action, gesture = null) {
    const next = copyOf(this.state);
    const selected = action(next);
    const goesOn = gesture !== null && gesture === this.#gesture?.name;
    const start = goesOn ? this.#gesture.start : this.state;
    if (difference(this.state, next)) {
      const step = difference(start, next);
      this.past = [...this.past.slice(1 - MOST_UNDO_STEPS, goesOn ? -1 : undefined), ...(step ? [step] : [])];
      this.future = [];
      this.#gesture = step && { name: gesture, start };
      this.state = next;
      this.#tell("change");
    }
    if (selected !== undefined) this.select(selected);
  }

  changeLine(id, values, gesture = null) {
    this.change(({ lines }) => { lines.set(id, { ...lines.get(id), ...values }); }, gesture);
  }

  // Takes back the last of `from`, which is `past` or `future`, and shows where.
  travel(from, to) {
    const { before, after } = from.pop();
    to.push({ before: after, after: before });
    this.state = applied(this.state, after, before);
    this.#gesture = null;
    this.#tell("change");
    const [line] = before.lines;
    this.select(line?.id ?? this.shape?.id ?? before.regions[0]?.id ?? null);
  }

  #tell(...events) {
    for (const name of events) this.dispatchEvent(new Event(name));
  }
}

export const editor = new Editor();
