"""Fetching from a library's server: one request at a time, within limits, and patient when it is busy."""

import time
from contextlib import suppress

import requests
import urllib3

from offizin.errors import InputError
from offizin.storage import limits
from offizin.version import VERSION

SECONDS_OF_SILENCE = 30.0
SECONDS_A_FILE = 300.0
PAUSES = (1.0, 4.0, 16.0)
"""Seconds before each further attempt, unless the server asks for more."""
_LONGEST_PAUSE = 120
_PASSING_FAULTS = {408, 425, 429, 500, 502, 503, 504}
_CHUNK = 1 << 16


class ServerError(InputError):
    """The server is away or busy, so the next file will fare no better."""


class _PassingError(Exception):
    def __init__(self, cause: str, pause: float = 0) -> None:
        self.cause, self.pause = cause, pause


class Downloader(requests.Session):
    def __init__(self) -> None:
        super().__init__()
        self.headers["User-Agent"] = f"Offizin/{VERSION}"
        self.max_redirects = 5

    def download(self, url: str, limit: int = limits.MAX_DOWNLOAD_BYTES) -> bytes:
        pauses = list(PAUSES)
        while True:
            try:
                return self._attempt(url, limit)
            except _PassingError as fault:
                if not pauses or fault.pause > _LONGEST_PAUSE:
                    raise ServerError(f"{url}: {fault.cause}. Run the same command again later.") from fault
                time.sleep(max(pauses.pop(0), fault.pause))

    def _attempt(self, url: str, limit: int) -> bytes:
        try:
            with self.get(url, stream=True, timeout=SECONDS_OF_SILENCE) as response:
                answer = f"the server answers with status {response.status_code}"
                if response.status_code in _PASSING_FAULTS:
                    raise _PassingError(answer, _pause_asked(response))
                if response.status_code != requests.codes.ok:
                    raise InputError(f"{url}: {answer}. Check the address, and that it needs no login.")
                return _body(response, url, limit)
        except requests.exceptions.SSLError as error:
            raise ServerError(f"{url}: its certificate is not trusted. Tell the library.") from error
        except (requests.TooManyRedirects, ValueError) as error:
            raise InputError(f"{url}: the address cannot be followed ({error}). Check it.") from error
        except (requests.Timeout, urllib3.exceptions.ReadTimeoutError) as error:
            raise _PassingError(f"the server is silent for {SECONDS_OF_SILENCE:g} s") from error
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise _PassingError("the server cannot be reached, or breaks off") from error


def _body(response: requests.Response, url: str, limit: int) -> bytes:
    """`read1` returns what has come, so a server that sends drop by drop cannot outlast the deadline."""
    deadline, content = time.monotonic() + SECONDS_A_FILE, bytearray()
    while chunk := response.raw.read1(_CHUNK, decode_content=True):
        content += chunk
        if len(content) > limit:
            raise InputError(f"{url}: is past the limit of {limit // limits.MEGABYTE} MB. Check the address.")
        if time.monotonic() > deadline:
            raise _PassingError(f"the download takes more than {SECONDS_A_FILE:g} s")
    return bytes(content)


def _pause_asked(response: requests.Response) -> float:
    with suppress(urllib3.exceptions.InvalidHeader):
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    return 0
