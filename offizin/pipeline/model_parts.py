"""The parts of a folder from `offizin adapt`."""

from pathlib import Path

from offizin.errors import InputError


def model_part(named: str | Path | None, model: str | Path | None, part: str) -> str | None:
    """The model that was `named`, or else the `part` of the adapted `model`. None is the shipped one."""
    if named is not None or model is None:
        return None if named is None else str(named)
    if not Path(model, part).is_dir():
        cause = f"holds no {part}/" if Path(model).is_dir() else "is not a folder"
        raise InputError(
            f"{model}: {cause}. Give --model a folder from `offizin adapt`, "
            "and a single model to --detector or --ocr."
        )
    return str(Path(model, part))
