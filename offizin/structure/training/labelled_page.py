"""Making examples of a labelled page: from its own lines, or from those that a detector found on it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from offizin.page import Kind, Line, Page, Region
from offizin.page.findings import Findings, FoundLine, Space, Stretch
from offizin.page.roles import TEXT_KINDS
from offizin.structure.fragments import cut_into_fragments, stretches_of
from offizin.structure.reading_order import chains
from offizin.structure.scene import Array, Scene, Turn, scene_of
from offizin.structure.training.examples import UNKNOWN, WHOLE_PAGE, Example, Label, Truth
from offizin.structure.training.matching import are_doubles, holders_among, row_numbers
from offizin.training.labelling import Labelling

_LINES_A_REGION = 10_000
_BARE_SHARE = 0.05


@dataclass(frozen=True)
class Labels:
    page: Page
    labelling: Labelling
    ordered: Collection[str | None]
    """The ids of the regions whose order the file states."""

    def exact(self) -> Example | None:
        """None unless the text has its lines. A table's empty cells have none."""
        bare = sum(region.box.area for region in self._regions if _lacks_lines(region))
        is_complete = not self.labelling.partial and bare < _BARE_SHARE * self.page.width * self.page.height
        if not (self._lines and is_complete):
            return None
        figures = [
            r for r in self.page.all_regions() if r.polygon and r.label.kind not in (*TEXT_KINDS, Kind.NOISE)
        ]
        lines = [FoundLine(line, spaces=_spaces(line)) for _, _, line in self._lines]
        scene = scene_of(Findings(self.page.width, self.page.height, lines, [], figures))
        regions, places = np.array([numbers for *numbers, _ in self._lines]).T
        return self._example(scene, np.zeros(len(lines), int), regions, places, is_exact=True)

    def of_fragments(self, findings: Findings) -> tuple[Example, list[list[Stretch]]]:
        """The example for joining fragments, and the lines that they should be joined to."""
        whole = scene_of(findings)
        scene, origins = cut_into_fragments(whole)
        example = self._matched(scene, findings, np.zeros(len(origins), bool))
        stretches, line = stretches_of(findings, whole, scene, origins), example.truth.line
        order = np.lexsort((scene.lines.left, np.where(line == UNKNOWN, -1 - origins, line))).tolist()
        links = [
            (a, b)
            for a, b in pairwise(order)
            if line[a] == line[b] and (line[a] != UNKNOWN or origins[a] == origins[b])
        ]
        return example, [[stretches[part] for part in chain] for chain in chains(order, links)]

    def of_lines(self, findings: Findings) -> Example:
        return self._matched(scene_of(findings), findings, np.array([f.reads_well for f in findings.lines]))

    def _matched(self, scene: Scene, findings: Findings, reads_well: Array) -> Example:
        lines, turn = scene.lines, Turn.of([found.line for found in findings.lines])

        def holders(parts: Sequence[Line | Region]) -> Array:
            return holders_among(lines, [turn.points(part.polygon) for part in parts])

        # The last row serves the lines that match none.
        numbers = np.array([*(numbers for *numbers, _ in self._lines), (UNKNOWN, UNKNOWN)])
        regions, places = numbers[holders([line for *_, line in self._lines])].T
        around = holders(self._regions)
        is_bare = np.array([*map(_lacks_lines, self._regions), False])[around] & (regions == UNKNOWN)
        regions[is_bare] = around[is_bare]
        places[is_bare] = row_numbers(lines, np.where(is_bare, around, UNKNOWN))[is_bare]
        no_text = [r for r in self.page.all_regions() if r.label.kind not in TEXT_KINDS]
        # Print that a page without lines leaves out is more often forgotten than meant as noise.
        may_be_text = (around != UNKNOWN) | self.labelling.partial | (reads_well & (not self._lines))
        may_be_text &= holders(no_text) == UNKNOWN
        noise = np.select([regions != UNKNOWN, may_be_text], [0, UNKNOWN], 1)
        is_double = are_doubles(lines, _line_numbers(regions, places))
        noise[is_double], regions[is_double] = 1, UNKNOWN
        return self._example(scene, noise, regions, places, is_exact=False)

    def _example(self, scene: Scene, noise: Array, regions: Array, places: Array, is_exact: bool) -> Example:
        names = [region.label for region in self._regions]
        meanings = list(dict.fromkeys(names))
        label = np.array([*map(meanings.index, names), UNKNOWN])[regions]
        sequences = [
            WHOLE_PAGE if region.id in self._trusted_order else 1 + n
            for n, region in enumerate(self._regions)
        ]
        line = _line_numbers(regions, places)
        truth = Truth(noise, line, np.array([*sequences, UNKNOWN])[regions], regions, label)
        labels = [Label(meaning, meaning.name in self.labelling.vague) for meaning in meanings]
        is_coarse = self.labelling.coarse or not any(region.polygon for region in self._regions)
        return Example(scene, truth, labels, is_coarse, is_exact)

    @cached_property
    def _regions(self) -> list[Region]:
        return [
            r for r in self.page.all_regions() if r.label.kind in TEXT_KINDS and (r.lines or not r.children)
        ]

    @cached_property
    def _lines(self) -> list[tuple[int, int, Line]]:
        """Each with the number of its region, and its place in that."""
        return [
            (number, place, line)
            for number, region in enumerate(self._regions)
            for place, line in enumerate(region.lines)
            if len(line.polygon) > 2
        ]

    @cached_property
    def _trusted_order(self) -> Collection[str | None]:
        """Converted files state an order too. If it often climbs within a column, nobody has set it."""
        boxes = [region.box for region in self._regions if region.id in self.ordered]
        climbs = sum(
            b.bottom < a.top and b.left < a.centre[0] < b.right and a.left < b.centre[0] < a.right
            for a, b in pairwise(boxes)
        )
        return () if climbs > 2 + len(boxes) / 10 else self.ordered


def _lacks_lines(region: Region) -> bool:
    return not any(len(line.polygon) > 2 for part in region.walk() for line in part.lines)


def _line_numbers(regions: Array, places: Array) -> Array:
    return np.where(regions == UNKNOWN, UNKNOWN, regions * _LINES_A_REGION + places)


def _spaces(line: Line) -> list[Space]:
    boxes = [word.box for word in line.words if word.polygon]
    inside = line.box.padded(-1)
    return [
        Space(a.right, b.left) for a, b in pairwise(boxes) if inside.left < a.right < b.left < inside.right
    ]
