"""The ways in which directories stress their fields, put on training text."""

from random import Random

from offizin.page import TypeStyle
from offizin.records.features import Context
from offizin.records.training.examples import Example
from offizin.records.words import word_spans

_BOLD, _ITALIC, _SPACED, _PLAIN = TypeStyle.BOLD, TypeStyle.ITALIC, TypeStyle.SPACED, TypeStyle(0)
_SHARE_STRESSED, _SHARE_MISSEEN = 0.45, 0.08
# For each group of labels, how often a directory sets it in each style.
_HABITS = {
    ("surname", "partners", "firm"): {_BOLD: 40, _SPACED: 30, _ITALIC: 8, _PLAIN: 22},
    ("occupation", "widow_of"): {_ITALIC: 22, _BOLD: 4, _SPACED: 4, _PLAIN: 70},
    ("title", "honour", "widow"): {_ITALIC: 15, _PLAIN: 85},
    ("street", "district"): {_ITALIC: 8, _BOLD: 3, _PLAIN: 89},
    ("house_number",): {_BOLD: 10, _PLAIN: 90},
    ("rest",): {_ITALIC: 20, _BOLD: 4, _PLAIN: 76},
}
_SHARE_WHOLE_NAME = 0.25


def stressed(example: Example, random: Random) -> Example:
    """Only one whose every label is known: else the style would give away more than the example says."""
    choices = [example.choices[start] for start, _ in word_spans(example.text)]
    is_known = all(len(own) == 1 for own in choices) and example.context is not Context.HEADING
    if not is_known or random.random() > _SHARE_STRESSED:
        return example
    style_of: dict[str, TypeStyle] = {}
    for labels, odds in _HABITS.items():
        style_of |= dict.fromkeys(labels, *random.choices(list(odds), list(odds.values())))
    if random.random() < _SHARE_WHOLE_NAME:
        style_of |= dict.fromkeys(("forenames", "addition"), style_of["surname"])
    styles = [style_of.get(label, _PLAIN) for (label,) in choices]
    misseen = (_PLAIN, _PLAIN, _PLAIN, _BOLD, _ITALIC, _SPACED)
    return example._replace(
        styles=[
            (random.choice(misseen) if random.random() < _SHARE_MISSEEN else style).value for style in styles
        ]
    )
