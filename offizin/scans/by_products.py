"""Pictures that Offizin made, and that are no pages."""

from pathlib import Path

from offizin.storage.stored_files import StoredFile


def is_by_product(path: Path) -> bool:
    """Whether `offizin read` made this picture of a page."""
    return path.stem.endswith((".overlay", ".searchable")) or path.parent.name.endswith(".crops")


def without_generator_extras(files: list[StoredFile]) -> list[StoredFile]:
    """Beside the generator's pages/ lie a coco.json that repeats them and a contact sheet that is no page."""
    generated = {file.path.parent for file in files if file.path.name in ("run.json", "split.json")}
    generated &= {file.path.parent.parent for file in files if file.path.parent.name == "pages"}
    return [file for file in files if file.path.parent not in generated]
