"""What a row of a user's table says about the words of its entry."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from offizin.records.fields import BRACKETED_NAME, FINER_COLUMNS, MAIN_COLUMNS, Tagged, own_label
from offizin.records.training.cell_words import find_cell
from offizin.records.training.examples import Choices
from offizin.records.words import letters_of

_OUTSIDE_THE_MAIN = Choices(["rest", "title", "widow", "honour", "firm", "ditto"])


@dataclass
class RowLabels:
    choices: list[Choices]
    is_corrected: bool = False
    unfound: list[str] = field(default_factory=list)
    """The columns whose cell is nowhere in the text."""


def row_labels(tagged: Tagged, cells: dict[str, str], columns: Sequence[str]) -> RowLabels:
    """Only cells that differ from the tagger's count, as a user who mends `address` leaves `street` stale."""
    mended = dict(re.findall(r"(\S+) > (\S+)", cells.get("mended", "")))
    words = [letters_of(mended.get(word := tagged.text[start:end], word)) for start, end in tagged.spans]
    row = RowLabels([Choices([label]) for label in tagged.labels])
    stated = {column: letters_of(cells[column]) for column in columns}
    before = {column: [at for at in tagged.words_of(column) if words[at]] for column in columns}
    predicted = {column: "".join(words[at] for at in before[column]) for column in columns}
    # What came from above counts only once the user has put words of the entry in its place.
    resolved = re.findall(r"\w+", cells.get("resolved", ""))
    passed = {c for c in resolved if len(stated.get(c, "")) < 3 or stated[c] not in "".join(words)}
    passed |= {"firm"} if "partners" in tagged.labels and "firm" not in tagged.labels else set()
    edited = [column for column in columns if stated[column] != predicted[column] and column not in passed]
    is_own = {column: column not in MAIN_COLUMNS | FINER_COLUMNS for column in columns}
    row.unfound = [c for c in columns if c in passed and stated[c] and (is_own[c] or cells.get("checked"))]
    kept = {
        at for column in columns if column in MAIN_COLUMNS and column not in edited for at in before[column]
    }
    claimed: dict[int, Choices] = {}
    for column in edited:
        own = _labels(column)
        # A value may stand twice, as in Müller, Müller: first try where no other main column has it.
        taken = {*kept, *claimed} if column in MAIN_COLUMNS else set()
        found = find_cell(cells[column], words, taken) or find_cell(cells[column], words)
        if stated[column] and not found:
            row.unfound.append(column)
            if not before[column] or column != "surname":
                continue
        if [at for at in found if words[at]] == before[column]:  # only its spelling was mended
            continue
        row.is_corrected = True
        for at in set(before[column]) - set(found) - set(claimed):
            around = next((Choices(main) for main in MAIN_COLUMNS.values() if own < Choices(main)), Choices())
            row.choices[at] = (around - own if at in kept else Choices()) or _OUTSIDE_THE_MAIN - own
        for at in found:
            is_bracketed = column == "given_names" and tagged.is_bracketed(at)
            allowed = own | Choices(BRACKETED_NAME) if is_bracketed else own
            claimed[at] = claimed.get(at, allowed) & allowed or allowed
            row.choices[at] = claimed[at]
    return row


def _labels(column: str) -> Choices:
    return Choices(MAIN_COLUMNS.get(column) or FINER_COLUMNS.get(column) or [own_label(column)])
