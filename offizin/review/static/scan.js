// The scan's picture, which the scan's view and each line's row draw from.

import { address } from "./api.js";
import { complain } from "./dom.js";
import { editor } from "./editor.js";

export const scan = Object.assign(new EventTarget(), {
  picture: null,

  // The part within `box` fills the rectangle.
  draw(context, [left, top, right, bottom], ...rectangle) {
    if (!this.picture) return;
    const [across, down] = [this.picture.width / editor.size[0], this.picture.height / editor.size[1]];
    context.imageSmoothingQuality = "medium";
    context.drawImage(this.picture, left * across, top * down, (right - left) * across, (bottom - top) * down, ...rectangle);
  },
});

const wanted = () => address("scan", { name: editor.name, turn: editor.page.turn });

async function fetchScan() {
  const source = wanted();
  scan.picture?.close();
  scan.picture = null;
  try {
    const response = await fetch(source);
    if (!response.ok) throw new Error((await response.json()).error);
    const picture = await createImageBitmap(await response.blob());
    if (source !== wanted()) return;
    scan.picture = picture;
    scan.dispatchEvent(new Event("load"));
  } catch (error) {
    const isUnanswered = error instanceof TypeError;
    if (isUnanswered) setTimeout(() => source === wanted() && fetchScan(), 2000);
    else complain(error);
  }
}

editor.addEventListener("open", fetchScan);
