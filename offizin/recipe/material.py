"""The sets that the stages learn from. Each is made when it is first asked for, and then kept."""

import shutil
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from offizin import files
from offizin.errors import InputError, ToolError
from offizin.generator.lines import generate_lines
from offizin.generator.pages import generate_pages
from offizin.generator.styles import find_style
from offizin.ocr_finetune.preparing import prepare_lines
from offizin.outcome import Outcome
from offizin.pipeline.reading import read
from offizin.recipe.plan import Plan
from offizin.storage.notes import first_few

GERMAN_TEXTS, OTHER_TEXTS = "corpus", "corpus-languages"


class Material:
    def __init__(self, plan: Plan, data: Path, work: Path, workers: int | None) -> None:
        self._plan, self._data, self._work, self._workers = plan, data, work, workers
        self._generated = plan.pages | plan.lines

    def check(self, stages: Iterable[str], allow_missing: bool) -> list[str]:
        """The public sets that these stages would take, and that are not there."""
        own = [self._plan.stages[name] for name in stages]
        names = {name for stage in own for name in (*stage.sets, *stage.as_read, *stage.shares)}
        missing = sorted(names - set(self.present(names)))
        texts = [name for name in (GERMAN_TEXTS, OTHER_TEXTS) if not any((self._data / name).glob("*.txt"))]
        if texts or (missing and not allow_missing):
            raise InputError(f"{self._data}: lacks {first_few(texts or missing)}. See docs/developing.md.")
        return missing

    def present(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name in self._generated or (self._data / name / "train").is_dir()]

    def labelled(self, name: str) -> Path:
        if name not in self._generated:
            return self._data / name / "train"
        generate = generate_pages if name in self._plan.pages else generate_lines
        order: dict[str, Any] = self._generated[name] | {"workers": self._workers}
        order["corpus"] = self.corpus if order.get("corpus") else None
        if settings := order.pop("settings", None):
            order["style"] = self._style(name, order["style"], settings)
        _require(generate(out=self._work / "generated" / name, **order))
        return self._work / "generated" / name

    def transcribed(self, name: str) -> Path:
        """Its lines, in one convention."""
        ways, out = self._plan.transcriptions, self._work / "lines" / name
        if name not in (*ways.conformed, *ways.aligned, *ways.model_labelled):
            return self.labelled(name)
        if not out.exists():
            shutil.rmtree(unfinished := out.with_suffix(".unfinished"), ignore_errors=True)
            reading = None if name in ways.conformed else self.as_read(name)
            prepare_lines(
                self.labelled(name), unfinished, read=reading, model_labelled=name in ways.model_labelled
            )
            unfinished.rename(out)
        return out

    def as_read(self, name: str, models: Path | None = None) -> Path:
        """By the `models` in that folder, or by the shipped ones."""
        out = self._work / ("read" if models is None else "read-anew") / name
        _require(read(self.labelled(name), out, model=models, workers=self._workers))
        return out

    def _style(self, name: str, source: str, settings: dict[str, float]) -> Path:
        """A built-in style with further settings."""
        added = "[settings]\n" + "".join(f"{key} = {value}\n" for key, value in settings.items())
        for path in find_style(source).own_files():
            text = path.read_text("utf-8").replace("[settings]\n", added)
            files.write_text(self._work / "styles" / name / path.name, text)
        return self._work / "styles" / name

    @cached_property
    def corpus(self) -> Path:
        german = b"".join(path.read_bytes() for path in sorted((self._data / GERMAN_TEXTS).glob("*.txt")))
        texts = {path.stem: path.read_bytes() for path in (self._data / OTHER_TEXTS).glob("*.txt")}
        for language, text in (texts | {"de": german}).items():
            copies = [
                f"{language}-{copy}" for copy in range(2, self._plan.corpus_copies.get(language, 1) + 1)
            ]
            for name in (language, *copies):
                files.write_bytes(self._work / "corpus" / f"{name}.txt", text)
        return self._work / "corpus"


def _require(outcome: Outcome) -> None:
    if outcome.failures:
        raise ToolError(outcome.failures[0])
