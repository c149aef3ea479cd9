"""A made-up table as the LaTeX of tex/tables.tex."""

from collections.abc import Iterator
from random import Random

import numpy as np
from markupsafe import Markup

from offizin.generator.latex import Type, escape
from offizin.generator.tables.columns import KINDS, draw_groups
from offizin.generator.tables.plan import Content, Plan, add_body, add_heads
from offizin.generator.tables.rules import Ruling, braces_of, rules_of
from offizin.generator.tables.tariffs import add_items
from offizin.generator.text import Writer

_RULINGS: dict[Ruling, float] = {"grid": 1, "ruled": 4, "half-ruled": 2.2, "unruled": 3}


def set_table(
    rng: np.random.Generator, text: Writer, width: float, height: float, type: Type, kind: str | None = None
) -> Markup:
    """A template's `tabulated`: at most `width` points wide, about `height` high, of the class `table`."""
    random = Random(int(rng.integers(2**63)))
    kind = kind or random.choices(list(KINDS), list(KINDS.values()))[0]
    if kind not in KINDS:
        raise ValueError(f"there is no table of the kind {kind!r}. Use one of {', '.join(KINDS)}")
    ruling = random.choices(list(_RULINGS), list(_RULINGS.values()))[0]
    is_ruled = ruling in ("grid", "ruled")
    sides = random.uniform(0.2, 0.6) if is_ruled else random.uniform(0.45, 0.9)
    ends = (
        random.uniform(0.1, 0.4) if ruling == "grid" else random.choice((0, 0, 0.04, random.uniform(0, 0.4)))
    )
    plan = Plan(draw_groups(kind, random, text, width / (type.size * max(type.character_width, 0.45))))
    if random.random() < (0.9 if is_ruled else 0.6):
        add_heads(plan, random, text, may_turn=is_ruled and height > 10 * type.leading)
    add_rows = add_items if kind == "tariff" else add_body
    add_rows(plan, random, text, height / type.leading, 2 * ends * type.size / type.leading)

    braces_heads = not is_ruled and plan.head_rows > 1 and random.random() < 0.5
    head_ends = max(ends, random.uniform(0.1, 0.5) * (ruling != "unruled"))
    cells = "%\n".join([*_cells(plan, random, head_ends * type.size), *braces_of(plan, braces_heads)])
    rules = "%\n".join(rules_of(plan, ruling, random, braces_heads))
    stub_weight = random.choice((1, 1, 3, 8))
    weights = ",".join(str(stub_weight if column.letters > 8 else 1) for column in plan.columns)
    return Markup(
        f"{{{type.command}\\cellsides{sides * type.size:.2f}pt\\cellends{ends * type.size:.2f}pt"
        f"\\def\\cellleading{{{max(type.leading / type.size - 0.85, 0.2):.2f}}}%\n"
        f"\\grid{{{random.choice((1, 1, 1, random.random())):.2f}}}{{{weights}}}{{{cells}}}{{{rules}}}}}"
    )


def _cells(plan: Plan, random: Random, head_ends: float) -> Iterator[str]:
    head = f"\\resize{{{random.choice((1, 0.9, 0.8))}}}\\cellends{head_ends:.2f}pt"
    head += random.choice(("", "", "", "\\bold"))
    stress, figures = random.choice(("\\bold", "\\spaced", "")), random.choice(("", "\\antiqua"))
    looks, leader_step = (
        [figures * column.holds_figures for column in plan.columns],
        random.uniform(0.45, 1.3),
    )
    for cell, content in sorted(plan.cells.items()):
        look = head if cell.row < plan.head_rows else stress if content.is_stressed else looks[cell.column]
        arguments = "".join(f"{{{value}}}" for value in (*cell, content.drop, _lines(content, leader_step)))
        yield f"{{{look}\\cell{arguments}}}"


def _lines(content: Content, leader_step: float) -> str:
    lines = []
    for number, line in enumerate(content.lines):
        before, after = "\\hfil ", "\\hfil" * (content.align != "right")
        if content.align in ("left", "leaders"):
            before = f"\\kern{content.indent + (number > 0 and not content.is_turned)}\\typesize "
        if content.align == "leaders" and number == len(content.lines) - 1:
            after = f"\\kern0.2\\typesize\\dotted{{{leader_step:.2f}\\typesize}}"
        lines.append(f"\\cellline{{{before}{escape(line)}{after}}}")
    return f"\\turned{{{''.join(lines)}}}" if content.is_turned else "".join(lines) or "\\cellline{\\hfil}"
