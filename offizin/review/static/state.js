// A page's state is { regions, lines, order, layout_checked }: two maps by id, and the regions' ids in reading
// order. Parts are replaced and never altered, so a change is found by comparing identities.

import { turned } from "./geometry.js";

export const copyOf = (state) => ({ ...state, regions: new Map(state.regions), lines: new Map(state.lines) });

// The parts that differ, as they were and as they are; null if none does.
export function difference(from, to) {
  const isNoise = (region) => region?.label.kind === "noise";
  // The file keeps no place for noise, so what is restored needs the order too.
  const hasOrder = from.order !== to.order
    || [...to.regions.values()].some((region) => isNoise(region) !== isNoise(from.regions.get(region.id)));
  const side = (one, other) => ({
    regions: [...one.regions.values()].filter((part) => other.regions.get(part.id) !== part),
    lines: [...one.lines.values()].filter((part) => other.lines.get(part.id) !== part),
    ...(hasOrder && { order: one.order }),
    ...(one.layout_checked !== other.layout_checked && { layout_checked: one.layout_checked }),
  });
  const [before, after] = [side(from, to), side(to, from)];
  const isEmpty = ({ regions, lines, ...rest }) => !regions.length && !lines.length && !Object.keys(rest).length;
  return isEmpty(before) && isEmpty(after) ? null : { before, after };
}

export function applied(state, before, { regions, lines, ...rest }) {
  const next = { ...copyOf(state), ...rest };
  for (const [kind, parts] of Object.entries({ regions, lines })) {
    for (const { id } of before[kind]) next[kind].delete(id);
    for (const part of parts) next[kind].set(part.id, part);
  }
  return next;
}

function warped(part, warp) {
  const ofLine = part.words && {
    baseline: warp(part.baseline),
    words: part.words.map((word) => ({ ...word, polygon: warp(word.polygon) })),
  };
  return { ...part, polygon: warp(part.polygon), ...ofLine };
}

// The file's coordinates are those of the scan as it lies. Here, they are those of the upright page.
export const uprightSize = ({ width, height, turn }) => (turn % 2 ? [height, width] : [width, height]);
const upright = (part, page) => warped(part, (points) => turned(points, page.turn, [page.width, page.height]));
export const asFiled = (part, page) => warped(part, (points) => turned(points, (4 - page.turn) % 4, uprightSize(page)));

export function stateOf(page) {
  const byIds = (parts) => new Map(parts.map((part) => [part.id, upright(part, page)]));
  return {
    regions: byIds(page.regions.map((region) => ({ ...region, lines: region.lines.map(({ id }) => id) }))),
    lines: byIds(page.regions.flatMap(({ lines }) => lines).map(({ doubtful, ...line }) => line)),
    order: page.regions.map(({ id }) => id),
    layout_checked: page.layout_checked,
  };
}
