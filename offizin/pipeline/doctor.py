"""Checking the installation. Each part is tried out, and imports what it needs itself: any may be broken."""

import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Literal

from offizin.errors import MissingDependencyError, OffizinError
from offizin.files import cache_dir

_READING_MODULES = (
    *("fontTools", "jinja2", "lxml.etree", "matplotlib", "numpy", "onnxruntime", "PIL.Image", "pydantic"),
    *("pycocotools.mask", "pymupdf", "pytesseract", "rapidfuzz", "regex", "rich", "safetensors", "shapely"),
)
_TRAINING_MODULES = ("albumentations", "augraphy", "faker", "lightning", "pylatexenc", "scipy", "timm")
# Found but not imported, since each belongs to the one module that sets it up.
_WRAPPED_MODULES = ("albumentations", "augraphy", "onnxruntime", "pymupdf")
_PARTS_OF_THE_FULL_INSTALL = ("PyTorch", "lualatex", "Tesseract", "training tools", "fonts", "ageing")
_TRAINING_TOOLS = ("lstmtraining", "combine_tessdata", "wordlist2dawg")
_TESSERACT_MODELS = ("deu", "frk")
_TRIAL_DOCUMENT = r"""\documentclass{minimal}
\directlua{assert(kpse.find_file("hyph-de-1901.pat.txt"), "the German hyphenation patterns are missing")}
\begin{document}\hrule height 1cm\end{document}
"""
_REINSTALL = "Delete .venv and run `make setup`, or `pip install --force-reinstall` the package."


@dataclass(frozen=True, slots=True)
class Check:
    part: str
    status: Literal["ok", "warning", "failed"]
    """With a warning, Offizin works but can do less."""
    detail: str
    fix: str = ""


class _IncompleteError(OffizinError):
    """The part works, though not all of it is there."""


def check_installation() -> Iterator[Check]:
    """Try each part in turn. A failure does not stop the checks after it."""
    for part, (trial, fix) in _PARTS.items():
        if part in _PARTS_OF_THE_FULL_INSTALL and _is_light_install():
            continue
        try:
            yield Check(part, "ok", trial())
        except _IncompleteError as error:
            yield Check(part, "warning", str(error), fix)
        except OffizinError as error:
            yield Check(part, "failed", str(error), fix)
        except Exception as error:  # noqa: BLE001 - a broken library may raise anything on import
            yield Check(part, "failed", f"{type(error).__name__}: {' '.join(str(error).split())}", fix)


def _is_light_install() -> bool:
    return any(distributions(name="offizin-reader")) and not find_spec("lightning")


def _python_packages() -> str:
    modules = _READING_MODULES if _is_light_install() else _READING_MODULES + _TRAINING_MODULES
    if broken := [module.partition(".")[0] for module in modules if not _can_import(module)]:
        raise MissingDependencyError(f"Cannot import {', '.join(broken)}.")
    scope = "; the light install, which neither generates nor trains" if _is_light_install() else ""
    return f"Python {sys.version.split()[0]} in {sys.prefix}{scope}"


def _can_import(module: str) -> bool:
    try:
        return bool(find_spec(module) if module in _WRAPPED_MODULES else import_module(module))
    except ImportError:
        return False


def _opencv() -> str:
    import cv2

    # Removing one of OpenCV's two packages leaves an empty cv2 folder, which still imports.
    cv2.getGaussianKernel(3, 1)
    return cv2.__version__


def _pytorch() -> str:
    import torch
    import torchvision

    # Fails if the two were not built for each other.
    torchvision.ops.nms(torch.zeros(1, 4), torch.zeros(1), 0.5)
    device = torch.cuda.get_device_name() if torch.cuda.is_available() else "the CPU"
    return f"{torch.__version__} with torchvision {torchvision.__version__}, on {device}"


def _cache() -> str:
    cache_dir().mkdir(parents=True, exist_ok=True)
    with TemporaryFile(dir=cache_dir()):
        return str(cache_dir())


def _lualatex() -> str:
    from offizin.tools.lualatex import lualatex_version, run_lualatex

    version = lualatex_version()
    with TemporaryDirectory() as folder:
        source = Path(folder) / "trial.tex"
        source.write_text(_TRIAL_DOCUMENT, encoding="utf-8")
        run_lualatex(source, seconds=120)
    return f"LuaTeX {version}, with German hyphenation"


def _tesseract() -> str:
    from offizin.tools import tesseract

    version, models = tesseract.version(), tesseract.installed_models()
    if missing := [
        model for model in _TESSERACT_MODELS if not {model, tesseract.OTHER_NAMES.get(model)} & {*models}
    ]:
        raise MissingDependencyError(f"Tesseract {version} lacks the models: {', '.join(missing)}.")
    return f"{version} with {', '.join(models)}"


def _training_tools() -> str:
    if missing := [tool for tool in _TRAINING_TOOLS if not shutil.which(tool)]:
        raise MissingDependencyError(f"Not on the PATH: {', '.join(missing)}.")
    return ", ".join(_TRAINING_TOOLS)


def _fonts() -> str:
    from offizin import fonts

    scripts = Counter(face.script for face in fonts.list_faces())
    found = f"{scripts['blackletter']} blackletter and {scripts['antiqua']} Antiqua faces"
    if not scripts["blackletter"] or not scripts["antiqua"]:
        raise MissingDependencyError(f"Only {found}.")
    if missing := fonts.missing_faces():
        raise _IncompleteError(f"{found}; not installed: {', '.join(missing)}.")
    return f"{found}, {len(fonts.list_signs())} signs"


def _ageing() -> str:
    from offizin.generator.ageing.textures import load_tiles

    return f"augraphy's textures: {', '.join(load_tiles(cache_dir()))}"


def _detector() -> str:
    from offizin.pipeline.layout import load_detector

    return load_detector(None, device="cpu").identity


def _recognizer() -> str:
    from offizin.recognizer import load_recognizer

    return load_recognizer(None, device="cpu").identity


_RESTORE_MODELS = (
    "Mend the parts above first. Then restore offizin/models/ from git, or install Offizin again."
)
_PARTS: dict[str, tuple[Callable[[], str], str]] = {
    "Python packages": (_python_packages, _REINSTALL),
    "OpenCV": (
        _opencv,
        "`apt-get install libgl1 libglib2.0-0`, "
        "or `pip install --force-reinstall --no-deps opencv-python-headless`.",
    ),
    "PyTorch": (_pytorch, "Install a matching pair: `pip install -c constraints.txt torch torchvision`."),
    "cache folder": (_cache, "Set OFFIZIN_CACHE to a folder that you can write to."),
    "lualatex": (_lualatex, "`apt-get install texlive-luatex texlive-latex-base texlive-lang-german`."),
    "Tesseract": (_tesseract, "`apt-get install tesseract-ocr tesseract-ocr-deu tesseract-ocr-frk`."),
    "training tools": (
        _training_tools,
        "`apt-get install tesseract-ocr`, or build Tesseract's `training` target.",
    ),
    "fonts": (_fonts, "Run `make setup`, or `bash scripts/fetch-fonts.sh`."),
    "ageing": (_ageing, "Mend OpenCV first. Then `pip install -c constraints.txt augraphy`."),
    "shipped detector": (_detector, _RESTORE_MODELS),
    "shipped recogniser": (_recognizer, _RESTORE_MODELS),
}
