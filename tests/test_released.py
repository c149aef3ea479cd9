"""Every command, flag, function and argument of a release keeps working. Change no row of the list."""

import inspect
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

from typer.main import get_command

from offizin.cli.main import app
from offizin.moved import MOVED

RELEASED = (Path(__file__).parent / "stored/released-1.txt").read_text("utf-8").splitlines()
SHOWN_IN_THE_MANUAL = [
    "detector.Detector.detect",
    "detector.Detector.layout",
    "detector.load_detector",
    "detector.order.order_regions(regions)",
    "detector.train_detector",
    "evaluation.text.error_rates",
    "fonts.load_font",
    "formats.images.load_image",
    "generator.ageing.age_line",
    "generator.ageing.age_page",
    "generator.text.Spelling",
    "generator.text.Writer",
    "ocr_finetune.train_recognizer",
    "recognizer.load_recognizer",
]


def spellings(command, words):
    yield words
    for parameter in command.params:
        yield from (f"{words} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))
    for name, member in getattr(command, "commands", {}).items():
        yield from spellings(member, f"{words} {name}")


def exists(row):
    name, _, argument = row.rstrip(")").partition("(")
    try:
        found = resolve_name(f"offizin.{name}")
    except (AttributeError, ImportError):
        return False
    return not argument or argument in inspect.signature(found).parameters


def test_every_released_command_and_flag_exists():
    released = {row for row in RELEASED if row.startswith("offizin")}
    assert len(released) > 200
    assert released - set(spellings(get_command(app), "offizin")) == set()


def test_every_released_function_and_argument_exists():
    released = [row for row in RELEASED if not row.startswith("offizin")]
    assert len(released) > 150
    assert [row for row in [*released, *SHOWN_IN_THE_MANUAL] if not exists(row)] == []


def test_a_moved_module_is_found_by_its_old_path():
    for old, new in MOVED.items():
        assert import_module(f"offizin.{old}") is import_module(f"offizin.{new}")


def test_short_help_works_everywhere_and_names_no_python_type(cli):
    for command in ([], ["adapt"], ["fonts", "add"], ["gen", "style", "list"]):
        result = cli(*command, "-h")
        assert (result.exit_code, "Usage" in result.stdout, "<bool>" in result.stdout) == (0, True, False)
        assert "list[" not in result.stdout
