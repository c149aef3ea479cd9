"""The reports' plots, each returned as the address of an embedded SVG."""

import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from offizin.evaluation.reports.pictures import data_url

INK, RED, BLUE, SAND = "#2b2622", "#a8322a", "#2f5d7c", "#cdbf9f"
MOST_BARS = 24
_LONGEST_LABEL = 32
_SVG_METADATA = ("Creator", "Date", "Format", "Type")
_STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a8177",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#eee8dc",
    "font.size": 9,
    "legend.frameon": False,
    "svg.fonttype": "none",  # the browser sets the text, so any script shows
    "svg.hashsalt": "offizin",  # the same figures give the same file
    "text.parse_math": False,  # names may hold dollar signs
}

Arguments = ParamSpec("Arguments")


def plot(draw: Callable[Concatenate[Axes, Arguments], None]) -> Callable[Arguments, str]:
    """Turns a function that draws on axes into one that returns the picture."""

    @wraps(draw)
    def picture(*arguments: Arguments.args, **options: Arguments.kwargs) -> str:
        svg = io.BytesIO()
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure(figsize=(6, 3.6), layout="constrained")
            draw(figure.subplots(), *arguments, **options)
            figure.savefig(svg, format="svg", transparent=True, metadata=dict.fromkeys(_SVG_METADATA))
        return data_url(svg.getvalue(), "image/svg+xml")

    return picture


@plot
def rate_histogram(
    axes: Axes, rates: Sequence[float], measure: str, counted: str, mark: tuple[float, str] | None
) -> None:
    """Rates past 100 % go into the last bar."""
    capped = np.minimum(rates, 1)
    axes.hist(capped, bins=20, range=(0, max(capped.max(initial=0), 0.02)), color=BLUE, edgecolor="white")
    if mark:
        axes.axvline(min(mark[0], 1), color=RED, linestyle="--", label=mark[1])
        axes.figure.legend(loc="outside upper right")
    axes.set(xlabel=measure, ylabel=counted)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


@plot
def bars(axes: Axes, series: Mapping[str, Mapping[str, float | None]], as_percent: bool = False) -> None:
    """Up to three series of bars, each by the same labels."""
    labels = list(next(iter(series.values())))[:MOST_BARS]
    thickness = 0.8 / len(series)
    for number, ((name, values), colour) in enumerate(zip(series.items(), (BLUE, SAND, RED), strict=False)):
        places = np.arange(len(labels)) + (number - (len(series) - 1) / 2) * thickness
        axes.barh(places, [values.get(label) or 0 for label in labels], thickness, color=colour, label=name)
    label_rows(axes, labels)
    axes.figure.legend(loc="outside upper right", ncols=len(series))
    if as_percent:
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    else:
        axes.set_xlim(0, 1)


def label_rows(axes: Axes, labels: Sequence[str]) -> None:
    printable = ("".join(c if c.isprintable() else "?" for c in label) for label in labels)
    shown = [label if len(label) <= _LONGEST_LABEL else f"…{label[-_LONGEST_LABEL:]}" for label in printable]
    axes.set_yticks(range(len(labels)), shown)
    axes.set_ylim(max(len(labels), 3) - 0.5, -0.5)
    axes.grid(axis="y", visible=False)
