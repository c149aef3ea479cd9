"""What the table model is asked, and its network in NumPy."""

from enum import IntEnum
from typing import NamedTuple

from offizin.runtime.layers import Layers
from offizin.structure.inference import states_and_links
from offizin.structure.scene import Array
from offizin.structure.tables.features import Sheet, graph_of_sheet


class Same(IntEnum):
    """What two pieces may have in common. Those of one cell share all of it."""

    TABLE = 0
    FIRST_ROW = 1
    FIRST_COLUMN = 2
    LAST_ROW = 3
    LAST_COLUMN = 4


class Judgement(NamedTuple):
    in_table: Array
    """A logit for each piece."""
    neighbours: Array
    same: Array
    """Logits: pieces x slots x `Same`."""


def judge(layers: Layers, sheet: Sheet) -> Judgement:
    graph = graph_of_sheet(sheet)
    states, same = states_and_links(layers, graph.lines, graph.neighbours, graph.pairs)
    return Judgement((layers / "line_head").perceptron(states)[:, 0], graph.neighbours, same)
