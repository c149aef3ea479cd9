// The start.

import { followAdapting } from "./adapt_view.js";
import { complain } from "./dom.js";
import "./inspector.js";
import "./keys.js";
import { listPages, visit } from "./page_list.js";
import { showPalette } from "./palette.js";
import { startSaving } from "./saving.js";

try {
  await startSaving();
  showPalette().catch(complain);
  const pages = await listPages();
  const first = pages.find(({ name }) => `#${encodeURIComponent(name)}` === location.hash) ?? pages.find(({ problem }) => !problem);
  if (first) await visit(first.name);
  else complain(new Error("The folder holds no readable PAGE file. Run `offizin read` first."));
  followAdapting();
} catch (error) {
  complain(error);
}
