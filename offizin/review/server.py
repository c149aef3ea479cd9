"""Starting the server, on the loopback address only."""

import os
import re
import secrets
import socket
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import uvicorn

from offizin.errors import InputError
from offizin.review.app import create_app
from offizin.review.folder import Folder

_LOOPBACK = "127.0.0.1"
_TOKEN_VARIABLE = "OFFIZIN_TOKEN"


def review(
    folder: Path | str,
    *,
    images: Sequence[Path | str] = (),
    model: Path | str | None = None,
    calibration: Path | str | None = None,
    port: int = 0,
    browser: bool = False,
) -> None:
    """Serve the PAGE files in `folder` until interrupted. Port 0 is any free one. See docs/review.md."""
    token = os.environ.get(_TOKEN_VARIABLE) or secrets.token_urlsafe(24)
    if not re.fullmatch(r"[\w-]{16,}", token, re.ASCII):
        raise InputError(f"{_TOKEN_VARIABLE} is no usable token. Give 16 or more letters and digits.")
    if model and not calibration and Path(model, "calibration.json").is_file():
        calibration = Path(model, "calibration.json")
    app = create_app(Folder(Path(folder), images, calibration), token, model)
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise InputError(f"--port {port}: cannot be used ({error}). Choose another, or none.") from None
    address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
    print(f"Open {address}\nCtrl-C stops the server.", flush=True)
    if browser:
        webbrowser.open(address)
    with listener:
        uvicorn.Server(uvicorn.Config(app, log_level="warning", access_log=False)).run([listener])
