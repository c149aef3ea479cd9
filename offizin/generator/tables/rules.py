"""The rules and braces of a made-up table."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from random import Random
from typing import Literal

from offizin.generator.tables.plan import Plan
from offizin.page import Cell

Ruling = Literal["grid", "ruled", "half-ruled", "unruled"]
"""`grid` has a rule under every row, `ruled` between all columns, and `half-ruled` only some of those."""


def rules_of(plan: Plan, ruling: Ruling, random: Random, braces_heads: bool) -> Iterator[str]:
    """LaTeX commands. No rule runs through a cell that spans it, or through a brace."""
    thin, width = random.uniform(0.25, 0.7), len(plan.columns)
    strong = (thin * random.choice((1, 1, 2, 2.8)), int(random.random() < 0.2))
    level: dict[int, tuple[float, int]] = {}
    upright: dict[int, tuple[float, int]] = {}
    is_full = ruling in ("grid", "ruled")
    has_upright = is_full or (ruling == "half-ruled" and (not plan.head_rows or random.random() < 0.5))
    if has_upright:
        upright = dict.fromkeys(range(1, width), (thin, 0)) if is_full or random.random() < 0.5 else {}
        upright |= dict.fromkeys(plan.group_starts[1:], strong if len(plan.groups) < width else (thin, 0))
    if is_full or (ruling == "half-ruled" and (not has_upright or random.random() < 0.4)):
        inner = range(1, plan.rows if ruling == "grid" else plan.head_rows + 1)
        level = {row: (thin, 0) for row in inner if row != 1 or not braces_heads}
        level |= {row: strong for row, share in ((0, 0.85), (plan.rows, 0.55)) if random.random() < share}
    if is_full and random.random() < 0.5:
        upright |= {0: strong, width: strong}
        level |= {0: strong, plan.rows: strong}
    for row, (thickness, double) in level.items():
        spanned = {c for cell in plan.cells if cell.row < row < cell.row + cell.rows for c in _columns(cell)}
        for first, length in _runs(range(width), spanned):
            yield f"\\levelrule{{{row}}}{{{first}}}{{{length}}}{{{thickness:.2f}pt}}{{{double}}}"
    for column, (thickness, double) in upright.items():
        cells = [cell for cell in plan.cells if cell.column < column < cell.column + cell.columns]
        cells += [cell for cell in plan.braced if cell.column == column]
        spanned = {row for cell in cells for row in range(cell.row, cell.row + cell.rows)}
        for first, length in _runs(range(plan.rows), spanned):
            yield f"\\uprightrule{{{first}}}{{{column}}}{{{length}}}{{{thickness:.2f}pt}}{{{double}}}"
    words = {at for at, column in enumerate(plan.columns) if not column.holds_figures}
    for row in set(plan.sums) - set(level):
        for first, length in _runs(range(width), words):
            yield f"\\levelrule{{{row}}}{{{first}}}{{{length}}}{{{thin:.2f}pt}}{{0}}"


def braces_of(plan: Plan, braces_heads: bool) -> Iterator[str]:
    for cell in plan.braced:
        yield f"\\sidebrace{{{cell.row}}}{{{cell.column}}}{{{cell.rows}}}"
    for cell in plan.cells:
        if braces_heads and cell.row == 0 and cell.columns > 1:
            yield f"\\headbrace{{1}}{{{cell.column}}}{{{cell.columns}}}"


def _columns(cell: Cell) -> range:
    return range(cell.column, cell.column + cell.columns)


def _runs(tracks: Iterable[int], left_out: set[int]) -> Iterator[tuple[int, int]]:
    """The start and the length of each run of tracks."""
    for is_left_out, run in groupby(tracks, left_out.__contains__):
        if not is_left_out:
            members = list(run)
            yield members[0], len(members)
