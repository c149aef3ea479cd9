"""A folder's port and token outlast the server, so that an open page finds it again after a restart."""

import json
import logging
import os
import re
import secrets
import socket
import time
from contextlib import suppress
from pathlib import Path

from offizin import files
from offizin.errors import InputError, OffizinError

log = logging.getLogger(__name__)

LOOPBACK = "127.0.0.1"
_TOKEN_VARIABLE = "OFFIZIN_TOKEN"
_TOKEN = re.compile(r"[\w-]{16,}", re.ASCII)
_TOKEN_SECONDS = 7 * 24 * 3600
_VERSION = 1


def listen(folder_identity: str, port: int) -> tuple[socket.socket, str]:
    """The socket and its token. Port 0 is the folder's last one if that is free, and else any."""
    given = os.environ.get(_TOKEN_VARIABLE)
    if given and not _TOKEN.fullmatch(given):
        raise InputError(f"{_TOKEN_VARIABLE} is no usable token. Give 16 or more letters and digits.")
    path = address_folder() / f"{folder_identity}.json"
    last_port, token, made = read_address(path)
    listener = _bind(port, last_port)
    port = listener.getsockname()[1]
    # Whoever holds the last port now has been sent the last token.
    if port != last_port or not token or time.time() - made > _TOKEN_SECONDS:
        token, made = secrets.token_urlsafe(24), time.time()
    try:
        with files.atomic_path(path) as partial:
            partial.touch(0o600)
            partial.write_text(json.dumps({"version": _VERSION, "port": port, "token": token, "made": made}))
    except OffizinError as error:
        log.warning("%s Until then, an open page cannot save after a restart.", error)
    return listener, given or token


def address_folder() -> Path:
    return files.cache_dir() / "review"


def read_address(path: Path) -> tuple[int, str, float]:
    """Port, token and the token's date. A file that cannot be used is as good as none."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        if stored["version"] == _VERSION and _TOKEN.fullmatch(stored["token"]):
            return int(stored["port"]), stored["token"], float(stored["made"])
    return 0, "", 0


def _bind(port: int, last_port: int) -> socket.socket:
    if not port:
        with suppress(OSError, OverflowError):
            return socket.create_server((LOOPBACK, last_port))
    try:
        return socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise InputError(f"--port {port}: cannot be used ({error}). Choose another, or none.") from None
