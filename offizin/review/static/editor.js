// The open page, what is selected in it, and undo.

const MOST_UNDO_STEPS = 200;

class Editor extends EventTarget {
  name = null;
  page = null;
  regionId = null;
  lineId = null;
  #past = [];
  #future = [];
  #saved = "";
  #lastGesture = null;

  open(name, page) {
    Object.assign(this, { name, page, regionId: null, lineId: null });
    this.#past = [];
    this.#future = [];
    this.markSaved(this.snapshot(), page.version);
    this.#tell("open", "layout", "edit");
  }

  get scanAddress() { return `api/scan?name=${encodeURIComponent(this.name)}`; }
  get region() { return this.page?.regions.find(({ id }) => id === this.regionId); }
  get lines() { return this.page.regions.flatMap(({ lines }) => lines); }
  get isDirty() { return this.page !== null && this.snapshot() !== this.#saved; }
  get canUndo() { return this.#past.length > 0; }
  get canRedo() { return this.#future.length > 0; }

  snapshot() {
    return JSON.stringify({ regions: this.page.regions, layout_checked: this.page.layout_checked });
  }

  markSaved(snapshot, version) {
    this.#saved = snapshot;
    this.page.version = version;
    this.#lastGesture = null;
  }

  select(regionId, lineId = null) {
    Object.assign(this, { regionId, lineId });
    this.#tell("select");
  }

  // Changes that follow each other under one `gesture` are undone together.
  change(action, { gesture = null, keepsLayout = false } = {}) {
    if (gesture === null || gesture !== this.#lastGesture) {
      this.#past = [...this.#past.slice(1 - MOST_UNDO_STEPS), this.snapshot()];
    }
    this.#lastGesture = gesture;
    this.#future = [];
    action(this.page);
    this.#tell(...(keepsLayout ? [] : ["layout"]), "edit");
  }

  undo() { this.#travel(this.#past, this.#future); }
  redo() { this.#travel(this.#future, this.#past); }

  #travel(from, to) {
    if (!from.length) return;
    to.push(this.snapshot());
    Object.assign(this.page, JSON.parse(from.pop()));
    this.#lastGesture = null;
    this.#tell("layout", "edit");
  }

  #tell(...events) {
    for (const name of events) this.dispatchEvent(new Event(name));
  }
}

export const editor = new Editor();
