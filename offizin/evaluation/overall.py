"""`offizin.evaluate`: the figures of `offizin eval`, for programs."""

from pathlib import Path
from typing import Any

from offizin.errors import InputError
from offizin.evaluation.layout_evaluation import evaluate_layout
from offizin.evaluation.text_evaluation import evaluate_text


def evaluate(truth: Path | str, output: Path | str, kind: str = "text", **options: Any) -> dict[str, Any]:
    """What `offizin eval KIND TRUTH OUTPUT --json` prints. `options` are that command's."""
    if kind not in ("text", "layout"):
        raise InputError(f"There is no evaluation {kind!r}. Choose text or layout.")
    return (evaluate_text if kind == "text" else evaluate_layout)(truth, output, **options).figures()
