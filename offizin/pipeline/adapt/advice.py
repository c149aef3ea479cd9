"""What to try where a model did not get better."""

from collections.abc import Sequence

from offizin.pipeline.adapt.corrections import Correction
from offizin.pipeline.adapt.folder import Adapted
from offizin.pipeline.adapt.training import USUAL_MINUTES

_GOOD_START = 5
_FEWEST_LINES_TO_TELL = 10


def advice_for(record: Adapted, corrections: Sequence[Correction]) -> list[str]:
    pages = sum(bool(found.lines) for found in corrections)
    layouts = sum(found.has_layout for found in corrections)
    misread = sum(line.before != line.truth for line in record.lines)
    is_layout_trained = bool(record.detector.before)
    is_text_stuck = not record.recognizer.is_new
    is_layout_stuck = is_layout_trained and not (record.detector.is_new or record.structure.is_new)
    more_minutes = max(2 * record.minutes, USUAL_MINUTES)
    advice = {
        f"The old recogniser misread only {misread} of the held-back lines, too few to tell a gain "
        "from chance. Correct pages with more errors.": misread < _FEWEST_LINES_TO_TELL,
        f"Correct the text of more pages: {pages} now, {max(2 * pages, _GOOD_START)} next. "
        "Spell ſ, hyphens and umlauts alike on all of them.": is_text_stuck
        and misread >= _FEWEST_LINES_TO_TELL,
        "To train detector and structure, check the layout of two pages or more.": not is_layout_trained,
        f"Check the layout of more pages: {layouts} now, {max(2 * layouts, _GOOD_START)} next. "
        "Give like regions the same class on all of them.": is_layout_stuck,
        f"Give it more minutes: {record.minutes:g} now, {more_minutes:g} next.": (
            is_layout_stuck or (is_text_stuck and misread > 0)
        ),
    }
    return [text for text, holds in advice.items() if holds]
