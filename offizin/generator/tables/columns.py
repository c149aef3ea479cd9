"""The columns of a made-up table, and what each holds."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import Literal, TypeVar

from offizin.generator.text import Writer

Item = TypeVar("Item")
Align = Literal["left", "centre", "right", "leaders"]

KINDS = {"figures": 5, "account": 2.5, "list": 2.5, "numbers": 1.3, "tariff": 1}
_COINS = (
    ("Thlr.", "Sgr.", "Pf."),
    ("fl.", "kr."),
    ("M.", "Pf."),
    ("K", "h"),
    ("Fr.", "Ct."),
    ("£", "s.", "d."),
)
_UNITS = ("M.", "fl.", "kg", "Stück", "Ctr.", "%", "ha", "Thlr.", "km", "t", "Fr.")


@dataclass(frozen=True)
class Column:
    draw: Callable[[], str]
    """Gives the text of the next cell."""
    letters: int
    """How many fit in a line."""
    align: Align
    holds_figures: bool = False
    unit: str = ""


Group = list[Column]
"""Columns under one head."""


def draw_groups(kind: str, random: Random, text: Writer, letters: float) -> list[Group]:
    """At least two columns, which together are about `letters` wide at most."""
    makers = _Makers(random, text)
    if kind == "tariff":
        side, figures = (
            max(int(min(letters * 0.36, 40)), 12),
            [[makers.figures(3)] for _ in range(random.randint(1, 3))],
        )
        return [[makers.stub(side, is_wordy=True)], *figures, [Column(str, side, "left")]]
    groups = [[makers.running_number()]] if kind != "numbers" and random.random() < 0.22 else []
    stub = min(letters * random.uniform(0.2, 0.4) * (1.6 if kind == "account" else 1), 52)
    groups.append(
        [makers.figures() if kind == "numbers" else makers.stub(max(int(stub), 9), kind == "account")]
    )
    choices: dict[str, list[Callable[[], Group]]] = {
        "figures": [makers.like_figures] * 5 + [makers.money, makers.money, lambda: [makers.words()]],
        "account": [makers.money, makers.money, lambda: [makers.figures()]],
        "list": [lambda: [makers.words()]] * 3 + [lambda: [makers.figures()], lambda: [makers.remarks()]],
        "numbers": [makers.like_figures],
    }
    for turn in range(random.choice((1, 2, 2)) if kind == "account" else random.choice((2, 3, 4, 6, 12))):
        group = random.choice(choices[kind])()
        if turn and _width([*groups, group]) > letters:
            break
        groups.append(group if _width([*groups, group]) < 1.2 * letters else group[:1])
    if kind != "account" and letters - _width(groups) > 18 and random.random() < 0.2:
        groups.append([makers.remarks()])
    # A narrow table on a wide page is doubled, as are the two sides of a balance.
    return groups * 2 if 2 * _width(groups) < letters * 1.1 and random.random() < 0.4 else groups


def _width(groups: list[Group]) -> int:
    return sum(column.letters + 2 for group in groups for column in group)


class _Makers:
    """Makes the columns of one table, which share its habits."""

    def __init__(self, random: Random, text: Writer) -> None:
        self._random, self._text = random, text
        self._thousands = random.choice(("", "", " ", " ", ",", "."))
        self._nothing = random.choice(("—", "—", "—", ".", "", "", "–"))
        self._ditto = random.choice(("„", "„", '"', "do.", "»", "—", "dto."))
        self._coins = random.choice(_COINS)

    def running_number(self) -> Column:
        numbers, form = (
            count(self._random.choice((1, 1, self._random.randint(2, 400)))),
            self._pick("{}", "{}.", "{})"),
        )
        return Column(lambda: form.format(next(numbers)), 3, "right")

    def stub(self, letters: int, is_wordy: bool) -> Column:
        random, text = self._random, self._text
        years, longest = (
            count(random.randint(1780, 1920)),
            max(int(letters / 6 * self._pick(0.8, 1, 2, 3)), 1),
        )

        def phrase() -> str:
            return text.phrase(random.randint(1, longest))

        def person() -> str:
            return f"{text.surname()}, {text.first_name()}"

        others = (text.place, text.place, text.occupation, person, phrase, phrase, lambda: str(next(years)))
        draw, ditto_share = phrase if is_wordy else self._pick(*others), self._pick(0, 0, 0, 0.25)
        return Column(
            lambda: f"{self._ditto} {text.word()}" if random.random() < ditto_share else draw(),
            letters,
            self._pick("left", "leaders"),
        )

    def words(self) -> Column:
        text = self._text
        draw = self._pick(
            text.place, text.surname, text.occupation, text.date, text.word, text.price, text.house
        )
        ditto_share, blank_share = self._pick(0, 0, 0.4), self._pick(0, 0, 0.2)
        return Column(
            self._or(self._or(draw, self._ditto, ditto_share), self._nothing, blank_share),
            self._random.randint(9, 20),
            self._pick("left", "left", "centre"),
        )

    def remarks(self) -> Column:
        longest = self._pick(4, 9, 22)
        draw = self._or(
            lambda: self._text.phrase(self._random.randint(1, longest)) + ".", "", self._pick(0, 0.4, 0.8)
        )
        return Column(draw, self._random.randint(16, 32), "left")

    def figures(self, most_digits: int = 8) -> Column:
        random = self._random
        digits, decimals = self._pick(1, 2, 2, 3, 3, 4, 4, 5, 6, 7, 8), self._pick(0, 0, 0, 0, 1, 2)
        point, spread = "." if self._thousands == "," else self._pick(",", ",", "."), self._pick(0.5, 1, 2, 3)
        digits = min(digits, 3 if decimals else most_digits)
        after = self._pick(*[""] * 12, " " + self._ditto, " " + random.choice(_UNITS))

        def draw() -> str:
            whole, _, rest = (
                f"{10 ** random.uniform(max(digits - spread, 0), digits):,.{decimals}f}".partition(".")
            )
            return whole.replace(",", self._thousands) + (point + rest if rest else "") + after

        return Column(
            self._or(draw, self._nothing, self._pick(0, 0, 0.1, 0.3, 0.6)),
            max(digits + digits // 4 + decimals + len(after) + 1, 4),
            self._pick("right", "right", "right", "right", "centre"),
            holds_figures=True,
            unit=random.choice(_UNITS),
        )

    def like_figures(self) -> Group:
        return [self.figures() for _ in range(self._pick(1, 1, 1, 2, 2, 3, 4))]

    def money(self) -> Group:
        small = self._or(
            lambda: str(self._random.randint(1, self._pick(11, 29, 99))), self._nothing or "—", 0.3
        )
        main = Column(self.figures().draw, 7, "right", True, self._coins[0])
        return [main, *(Column(small, 2, "right", True, coin) for coin in self._coins[1:])]

    def _or(self, draw: Callable[[], str], other: str, share: float) -> Callable[[], str]:
        return lambda: other if self._random.random() < share else draw()

    def _pick(self, *options: Item) -> Item:
        return self._random.choice(options)
