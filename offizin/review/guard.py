"""Keeping other users of the machine, and other web pages in the browser, away from the server."""

import re
import secrets
from collections.abc import Awaitable, Callable

from fastapi import Request, Response
from fastapi.responses import JSONResponse, RedirectResponse

# Any port, because an SSH tunnel may change it. Another name would be DNS rebinding.
_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:(?P<port>\d+))?")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, token: str) -> None:
        self._token = token

    async def __call__(self, request: Request, proceed: Callable[[Request], Awaitable[Response]]) -> Response:
        response = self._answer(request) or await proceed(request)
        response.headers.update(_HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    def _answer(self, request: Request) -> Response | None:
        host = _LOOPBACK_HOST.fullmatch(request.headers.get("host", ""))
        if host is None:
            return refusal(403, "This server answers only to 127.0.0.1 and localhost.")
        if request.headers.get("origin", f"http://{host[0]}") != f"http://{host[0]}":
            return refusal(403, "Other web pages may not use this server.")
        # Browsers share cookies between ports.
        cookie = f"offizin-{host['port']}"
        if request.url.path == "/" and self._accepts(request.query_params.get("token")):
            response = RedirectResponse("/", 303)  # takes the token out of the address bar
            response.set_cookie(cookie, self._token, httponly=True, samesite="strict")
            return response
        bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
        if any(map(self._accepts, (bearer, request.cookies.get(cookie), request.query_params.get("token")))):
            return None
        return refusal(401, "The token is missing or wrong. Open the address that `offizin review` printed.")

    def _accepts(self, token: str | None) -> bool:
        return secrets.compare_digest((token or "").encode(errors="replace"), self._token.encode())


def refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)
