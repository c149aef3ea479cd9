"""The rows of a tariff. Each numbered item is one row, with its variants under it and a remark beside it."""

from itertools import count
from random import Random

from offizin.generator.tables.plan import Content, Plan, wrapped
from offizin.generator.text import Writer


def add_items(plan: Plan, random: Random, text: Writer, lines: float, padding: float) -> None:
    """Like `add_body`, for a stub, columns of figures, and remarks."""
    stub, *figures, remarks = plan.columns
    numbers, form = count(random.choice((1, random.randint(2, 90)))), random.choice(("{}.", "{})"))
    variant_share, remark_share = random.uniform(0.3, 0.9), random.uniform(0.5, 1)
    left = lines - plan.height(padding)
    while left > 5 or plan.rows < plan.head_rows + 2:
        number = form.format(next(numbers))
        entries = [
            wrapped(f"{number} {text.place()} {text.phrase(2) * (random.random() < 0.3)}", stub.letters)
        ]
        for letter in "abcde"[: random.randint(2, 5) * (random.random() < variant_share)]:
            entries.append(
                wrapped(f"{letter}) {text.phrase(random.choice((2, 2, 3, 6)), False)}", stub.letters)
            )
        # A figure stands beside the last line of its entry. An item that has variants has none of its own.
        has_figure = [at == len(entry) for entry in entries for at in range(1, len(entry) + 1)]
        has_figure[len(entries[0]) - 1] = len(entries) == 1
        remark = wrapped(
            f"{number} {text.phrase(random.randint(2, 6 + 4 * len(has_figure)))}.", remarks.letters
        )
        row = [
            Content([line for entry in entries for line in entry], stub.align, 0),
            *(Content([column.draw() * has for has in has_figure], column.align, 0) for column in figures),
            Content(remark[:9] * (random.random() < remark_share), "left", 0),
        ]
        plan.add_row(row)
        left -= padding + max(len(content.lines) for content in row)
