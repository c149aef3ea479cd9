"""Filling a report's template. Everything that comes from a user's files is escaped."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from offizin.evaluation.wording import decimal, p_value, percent, span, visible
from offizin.files import write_bytes
from offizin.version import VERSION


def write_report(path: Path, template: str, **values: Any) -> None:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {word.__name__: word for word in (decimal, p_value, percent, span, visible)}
    environment.filters["count"] = "{:,}".format
    html = environment.get_template(template).render(version=VERSION, **values)
    write_bytes(path, html.encode("utf-8", "replace"))  # a file's name need not be valid UTF-8
