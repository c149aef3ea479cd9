"""Starting the server, on the loopback address only."""

import webbrowser
from collections.abc import Sequence
from pathlib import Path

import uvicorn

from offizin.review.address import LOOPBACK, listen
from offizin.review.app import create_app
from offizin.review.folder import Folder


def review(
    folder: Path | str,
    *,
    images: Sequence[Path | str] = (),
    model: Path | str | None = None,
    calibration: Path | str | None = None,
    port: int = 0,
    browser: bool = False,
) -> None:
    """Serve the PAGE files in `folder` until interrupted. Port 0 is the last one used, or any."""
    if model and not calibration and Path(model, "calibration.json").is_file():
        calibration = Path(model, "calibration.json")
    pages = Folder(Path(folder), images, calibration)
    listener, token = listen(pages.identity, port)
    with listener:
        app = create_app(pages, token, model)
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
        print(f"Open {address}\nCtrl-C stops the server.", flush=True)
        if browser:
            webbrowser.open(address)
        uvicorn.Server(uvicorn.Config(app, log_level="warning", access_log=False)).run([listener])
