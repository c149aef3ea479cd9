"""`offizin review`."""

from pathlib import Path
from typing import Annotated

import typer


def review(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="PAGE files, as `offizin read` writes them.")],
    images: Annotated[
        list[Path] | None, typer.Option(help="The scans, as `read` was given them, if they are not in DIR.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(help="A folder from `offizin adapt`, to read and estimate with.")
    ] = None,
    calibration: Annotated[Path | None, typer.Option(help="From `quality calibrate`, or default.")] = None,
    port: Annotated[int, typer.Option(help="On 127.0.0.1.", show_default="the last one, or any")] = 0,
    browser: Annotated[bool, typer.Option("--open/--no-open", help="Open the page in a browser.")] = False,
) -> None:
    """Correct read pages in the browser, and adapt the models to them."""
    from offizin.review import review as serve

    serve(folder, images=images or (), model=model, calibration=calibration, port=port, browser=browser)
