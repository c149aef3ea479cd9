"""The cells of a made-up table: its heads, and as many rows as fit."""

import textwrap
from dataclasses import dataclass, field
from itertools import accumulate
from random import Random

from offizin.generator.tables.columns import Align, Column, Group
from offizin.generator.text import Writer
from offizin.page import Cell

_TURNED_LETTERS = 14


@dataclass(frozen=True)
class Content:
    lines: list[str]
    align: Align = "centre"
    drop: float = 0.5
    """0 stands at the top of its cell, and 1 at the bottom."""
    indent: float = 0
    """In ems."""
    is_turned: bool = False
    is_stressed: bool = False


@dataclass
class Plan:
    groups: list[Group]
    cells: dict[Cell, Content] = field(default_factory=dict)
    rows: int = 0
    head_rows: int = 0
    sums: list[int] = field(default_factory=list)
    """The rows that add up those above."""
    braced: list[Cell] = field(default_factory=list)

    @property
    def columns(self) -> list[Column]:
        return [column for group in self.groups for column in group]

    @property
    def group_starts(self) -> list[int]:
        return [0, *accumulate(map(len, self.groups[:-1]))]

    def add_row(self, contents: list[Content]) -> None:
        self.cells |= {Cell(self.rows, column): content for column, content in enumerate(contents)}
        self.rows += 1

    def height(self, padding: float) -> float:
        """In lines. `padding` is what each row takes beyond its text."""
        tallest = [1.0] * self.rows
        for cell, content in self.cells.items():
            lines = 0.45 * max(map(len, content.lines)) if content.is_turned else len(content.lines)
            tallest[cell.row] = max(tallest[cell.row], lines / cell.rows)
        return sum(tallest) + padding * self.rows


def add_heads(plan: Plan, random: Random, text: Writer, may_turn: bool) -> None:
    has_tiers = any(len(group) > 1 for group in plan.groups) and random.random() < 0.75
    has_units, is_wordy = random.random() < 0.3, random.random() < 0.45
    turned_share = random.choice((0, 0.6, 1)) if may_turn else 0
    drop, stop = random.choice((0.5, 0.5, 0.5, 1, 0)), random.choice(("", "."))

    def head(letters: int, can_turn: bool = False) -> Content:
        words = (
            text.phrase(random.randint(1, 4)) if is_wordy and random.random() < 0.6 else text.heading("table")
        )
        if can_turn and len(words) > 4 and random.random() < turned_share:
            return Content(wrapped(words + stop, _TURNED_LETTERS)[:2], "left", max(drop, 0.5), is_turned=True)
        words = text.number(1800, 1930) if random.random() < 0.08 else words.rstrip(".")
        return Content(wrapped(words + stop, max(letters + 1, 7))[:5], drop=drop)

    tiers = 1 + has_tiers
    for start, group in zip(plan.group_starts, plan.groups, strict=True):
        is_tiered = has_tiers and len(group) > 1
        if is_tiered:
            plan.cells[Cell(0, start, 1, len(group))] = head(sum(column.letters + 2 for column in group))
        for at, column in enumerate(group, start):
            is_coin = group[-1].letters < 3
            content = Content([column.unit]) if is_coin else head(column.letters, column.letters < 12)
            is_blank = at == 0 and random.random() < 0.3
            plan.cells[Cell(1, at) if is_tiered else Cell(0, at, tiers)] = (
                Content([]) if is_blank else content
            )
    plan.rows = tiers
    if has_units and all(column.letters > 2 for column in plan.columns) and plan.columns[-1].unit:
        plan.add_row([Content([column.unit] if column.unit else []) for column in plan.columns])
    elif len(plan.columns) > 3 and random.random() < 0.12:
        plan.add_row([Content([f"{number}{stop}"]) for number in range(1, len(plan.columns) + 1)])
    plan.head_rows = plan.rows


def add_body(plan: Plan, random: Random, text: Writer, lines: float, padding: float) -> None:
    """Adds rows until the table is about `lines` high, and at least three."""
    columns = plan.columns
    section_share, sum_share, brace_share = (random.choice((0, 0, share)) for share in (0.12, 0.1, 0.12))
    has_figures_last = columns[-1].holds_figures and all(c.align != "left" for c in columns[2:])
    drop = 1 if random.random() < (0.85 if has_figures_last else 0.15) else random.choice((0, 0, 0, 0.5))
    indent_share, left = random.choice((0, 0, 0.4)), lines - plan.height(padding)
    stub = max(range(2), key=lambda at: columns[at].letters)

    def contents() -> list[Content]:
        indent = 1.5 * (random.random() < indent_share)
        return [
            Content(
                [words] if column.holds_figures and words else wrapped(words, column.letters)[:7],
                column.align,
                drop if at > stub else 0,
                indent * (at == stub),
            )
            for at, column in enumerate(columns)
            for words in [column.draw()]
        ]

    plain_rows = 0
    while left > 2 or plan.rows < plan.head_rows + 3:
        row = contents()
        if plain_rows != 1 and left > 5 and random.random() < section_share:
            title = wrapped(text.phrase(random.randint(1, 4)) + random.choice(".:"), columns[stub].letters)[
                :1
            ]
            if random.random() < 0.5:
                plan.cells[Cell(plan.rows, 0, 1, len(columns))] = Content(title, is_stressed=True)
                plan.rows += 1
            else:
                plan.add_row([Content(title * (at == stub), "left") for at in range(len(columns))])
            left, plain_rows = left - 1 - padding, 0
        elif (
            plain_rows > 2
            and columns[-1].holds_figures
            and random.random() < (0.4 if left < 4 else sum_share)
        ):
            label = Content([text.spell(random.choice(("Summa", "Zusammen", "Summe", "Total")))], "right")
            row = [own if c.holds_figures else Content([]) for own, c in zip(row, columns, strict=True)]
            row[stub], plain_rows = row[stub] if columns[stub].holds_figures else label, -1
            plan.sums.append(plan.rows)
        plan.add_row(row)
        left, plain_rows = left - padding - max(1, *(len(content.lines) for content in row)), plain_rows + 1
        if plain_rows > 2 and random.random() < brace_share:
            _brace_last_rows(
                plan, random.randint(2, min(plain_rows, 4)), random.randrange(stub + 1, len(columns) + 1)
            )
            plain_rows = 0


def _brace_last_rows(plan: Plan, rows: int, column: int) -> None:
    """One cell of that column takes the place of several."""
    column = min(column, len(plan.columns) - 1)
    merged = [plan.cells.pop(Cell(row, column)) for row in range(plan.rows - rows, plan.rows)]
    cell, kept = Cell(plan.rows - rows, column, rows), max(merged, key=lambda content: len(content.lines))
    plan.cells[cell] = Content(kept.lines, kept.align)
    plan.braced.append(cell)


def wrapped(words: str, letters: int) -> list[str]:
    """Words that are far too long are divided."""
    lines = []
    for line in textwrap.wrap(words, letters, break_long_words=False, break_on_hyphens=False):
        while len(line) > letters + 3 and line[letters - 2 : letters + 1].isalpha():
            lines.append(line[: letters - 1] + "-")
            line = line[letters - 1 :]
        lines.append(line)
    return lines
