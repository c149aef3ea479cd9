"""Rendering a style's Jinja template into the LaTeX of one page."""

import math
import traceback
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeVar

import jinja2
import numpy as np
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from offizin.errors import InputError, MissingDependencyError
from offizin.fonts import Face, find_face
from offizin.generator import drawings
from offizin.generator.latex import Type, printed_length, to_latex
from offizin.generator.styles import TEMPLATE_FILE, TEMPLATES, Style
from offizin.generator.tables import set_table
from offizin.generator.text import Corpus, Spelling, Writer
from offizin.generator.text.languages import GERMAN, uses_blackletter
from offizin.generator.type_case import Choice, installed_faces
from offizin.generator.typesetter import Copy
from offizin.storage.text_files import read_text

Item = TypeVar("Item")

POINTS_PER_MILLIMETRE = 72.27 / 25.4
_AVERAGE_TEXT = "DerBundesrathatinseinergestrigenSitzung,"
_SHARE_OF_VARIANTS = 0.4
_TOOLS = (
    *("between", "whole", "chance", "pick", "face", "type", "filling", "fitting"),
    *("picture", "ornament", "tendrils", "hands", "border"),
)
_SPARE_TEXT = 1.15
"""How much more text than estimated fills a space for sure. TeX cuts off the rest."""


class Compositor:
    """What a template calls to make its choices. All chance comes from the page's own generator."""

    def __init__(self, rng: np.random.Generator, blackletter: bool) -> None:
        self._rng = rng
        self._script = "blackletter" if blackletter else "antiqua"
        self._faces = installed_faces()
        self._antiqua = self.face("text", "antiqua", variants=False)
        self.characters_printed = 0

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._rng.random()

    def whole(self, low: int, high: int) -> int:
        return int(self._rng.integers(low, high, endpoint=True))

    def chance(self, probability: float) -> bool:
        return self._rng.random() < probability

    def pick(self, options: Sequence[Item] | Mapping[Item, float]) -> Item:
        """One of a list, or one key of a table of weights."""
        if isinstance(options, Mapping):
            weights = np.cumsum(list(options.values()))
            return list(options)[int(np.searchsorted(weights, self._rng.random() * weights[-1]))]
        return options[int(self._rng.integers(len(options)))]

    def face(self, tag: str = "text", script: str | None = None, variants: bool = True) -> str:
        """An installed face with this tag, in the page's script unless another is named."""
        script = script or self._script
        of_script = [face for face in self._faces if face.script == script]
        if not of_script:
            raise MissingDependencyError(f"no {script} face is installed. Run `make setup`.")
        chosen: Face = self.pick([face for face in of_script if tag in face.tags] or of_script)
        is_varied = (
            variants and tag != "display" and chosen.sets_running_text and self.chance(_SHARE_OF_VARIANTS)
        )
        return f"{chosen.name}/{self.pick(chosen.variants) if is_varied else 'normal'}"

    def type(self, face: str, size: float, leading: float = 1.2) -> Type:
        """Printing it selects it. `face` may be a name from `offizin fonts list`."""
        face = face if "/" in face else f"{find_face(face).name}/normal"
        return Type(face, self._antiqua, size, size * leading, _character_width(face))

    def filling(self, width: float, height: float, type: Type) -> Iterator[int]:
        """Count up until the text printed meanwhile fills the space. Each round takes at least a line."""
        per_line = max(width / (type.character_width * type.size), 1)
        lines, turn = 0, 0
        while lines * type.leading < height * _SPARE_TEXT:
            before = self.characters_printed
            yield turn
            lines += max(math.ceil((self.characters_printed - before) / per_line), 1)
            turn += 1

    def fitting(self, words: str, width: float, type: Type) -> str:
        """As many whole words as fill about that width, or else the start of the first."""
        room = max(int(width / (type.character_width * type.size)), 1)
        return words if len(words) <= room else words[: room + 1].rsplit(" ", 1)[0].rstrip(" ,;")

    def picture(self, width: float, height: float) -> Markup:
        """A woodcut."""
        return drawings.picture(self._rng, width, height)

    def ornament(self, width: float, height: float) -> Markup:
        """A headpiece, vignette, row of flowers or fancy rule, as suits the size."""
        return drawings.ornament(self._rng, width, height)

    def tendrils(self, side: float) -> Markup:
        """The ground of an ornate initial."""
        return drawings.tendrils(self._rng, side)

    def hands(self, height: float) -> tuple[Markup, Markup]:
        """Pointing to the right, and to the left."""
        return drawings.hands(self._rng, height)

    def border(self, size: float) -> tuple[Markup, Markup]:
        """A square piece of a cast border, lying and standing."""
        return drawings.border(self._rng, size)


def compose(style: Style, rng: np.random.Generator, corpus: Corpus | None = None) -> Copy:
    language = corpus.language if corpus else GERMAN
    blackletter = bool(rng.random() < style.blackletter) and uses_blackletter(language)
    spelling = Spelling.draw(rng, blackletter)
    compositor = Compositor(rng, blackletter)
    text = Writer(rng, spelling, corpus)
    context = {name: getattr(compositor, name) for name in _TOOLS} | {
        "settings": style.settings,
        "blackletter": blackletter,
        "language": language,
        "has_corpus": corpus is not None,
        "text": text,
        "tabulated": partial(set_table, rng, text),
        "antiqua_text": Writer(rng, Spelling.draw(rng, False), corpus),
        "mm": POINTS_PER_MILLIMETRE,
        "_compositor": compositor,
    }
    try:
        source = _environment(style.folder).get_template(TEMPLATE_FILE).render(context)
    except (
        jinja2.TemplateError,
        ArithmeticError,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
    ) as error:
        raise InputError(f"{_place_of(error, style)}: {_cause_of(error)}. See docs/styles.md.") from error
    return Copy(source, style, spelling.hyphen)


@lru_cache(maxsize=512)
def _character_width(face: str) -> float:
    font = Choice(face).load()
    advances = [font.glyphs[letter].advance for letter in _AVERAGE_TEXT if letter in font.glyphs] or [500]
    letter = sum(advances) / len(advances) / font.units_per_em
    return 0.86 * letter + 0.14 * 0.3  # one character in seven is a space


class _Loader(jinja2.BaseLoader):
    """Looks in the style's folder, then among the built-in templates, and reads any common encoding."""

    def __init__(self, folder: Path) -> None:
        self._folders = (folder, TEMPLATES)

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str, Any]:
        for folder in self._folders:
            path = folder.joinpath(*jinja2.loaders.split_template_path(template))
            if path.is_file():
                modified = path.stat().st_mtime_ns
                return (
                    read_text(path),
                    str(path),
                    lambda p=path, m=modified: p.exists() and p.stat().st_mtime_ns == m,
                )
        raise jinja2.TemplateNotFound(template, f"there is no template {template}")


@jinja2.pass_context
def _print(context: Context, value: object) -> Markup:
    if compositor := context.get("_compositor"):
        compositor.characters_printed += printed_length(value)
    return to_latex(value)


@lru_cache(maxsize=32)
def _environment(folder: Path) -> jinja2.Environment:
    # With autoescape on, what a macro returns counts as LaTeX; everything else is escaped by `_print`.
    environment = ImmutableSandboxedEnvironment(
        loader=_Loader(folder),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        line_statement_prefix="%%",
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        finalize=_print,
        extensions=["jinja2.ext.loopcontrols"],
    )
    # These would draw on Python's global chance, and the seed would no longer decide the page.
    del environment.filters["random"], environment.globals["lipsum"]
    return environment


def _place_of(error: Exception, style: Style) -> str:
    if isinstance(error, jinja2.TemplateSyntaxError):
        return f"{error.filename}, line {error.lineno}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.endswith(".j2")]
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else str(style.template)


def _cause_of(error: Exception) -> str:
    return " ".join(str(getattr(error, "message", None) or error).split()).rstrip(".")
