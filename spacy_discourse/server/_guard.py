"""Refuse foreign, oversized and surplus requests before any work is done on them."""

import asyncio
import logging
import time
import traceback
from contextlib import suppress
from ipaddress import ip_address
from secrets import compare_digest
from urllib.parse import urlsplit

from fastapi import HTTPException, Request
from fastapi.responses import JSONResponse, RedirectResponse, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_BYTES = 20_000_000
MAX_WAITING = 32
BODY_SECONDS = 60

_COOKIE = "spacy-discourse-token"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


class Guard:
    """ASGI middleware. With a `token` it admits who has that, and else only local host names."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token, self._waiting = app, token, 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request = Request(scope, receive)
        try:
            self._check_sender(request)
            answer = self._sign_in(request) or self._app
            if request.method == "POST":
                return await self._queue(request, send_with_headers)
        except HTTPException as error:
            answer = JSONResponse({"detail": error.detail}, error.status_code, error.headers)
        except Exception as error:  # its message may quote the text, so that is not logged
            kind, frames = type(error).__name__, traceback.format_tb(error.__traceback__)
            logging.getLogger(__name__).error("%s in\n%s", kind, "".join(frames))
            answer = JSONResponse({"detail": f"the server failed with {kind}; see its log"}, 500)
        await answer(scope, receive, send_with_headers)

    def _check_sender(self, request: Request) -> None:
        host, name = request.headers.get("host", "").lower(), ""
        with suppress(ValueError):
            name = "" if "@" in host else urlsplit(f"//{host}").hostname or ""
        # A site can point its own name at this machine, but it cannot know the token.
        if self._token is None and not is_loopback(name):
            raise HTTPException(403, "the Host header names another host; use 127.0.0.1")
        origin = request.headers.get("origin")
        is_foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        is_link = request.method == "GET" and request.headers.get("sec-fetch-dest") == "document"
        is_own_origin = origin in (None, f"http://{host}", f"https://{host}")
        if not is_own_origin or (is_foreign and not is_link):
            raise HTTPException(403, "the request comes from a page of another origin")
        if self._token is not None:
            bearer = request.headers.get("authorization", "").partition(" ")[2]
            given = bearer, request.query_params.get("token", ""), request.cookies.get(_COOKIE, "")
            if not any(compare_digest(each.encode(), self._token.encode()) for each in given):
                advice = "open /?token=TOKEN, or send the header Authorization: Bearer TOKEN"
                headers = {"WWW-Authenticate": "Bearer"}
                raise HTTPException(401, f"the token is missing or wrong; {advice}", headers)

    def _sign_in(self, request: Request) -> Response | None:
        """Move the token from a browser's address bar into a cookie."""
        if not self._token or request["path"] != "/" or "token" not in request.query_params:
            return None
        response = RedirectResponse("/", 303)
        response.set_cookie(_COOKIE, self._token, httponly=True)
        return response

    async def _queue(self, request: Request, send: Send) -> None:
        """Only a POST gives the model work, so pages and the health check never wait."""
        too_large = HTTPException(413, f"the request is over the limit of {MAX_BYTES // 10**6} MB")
        deadline, size = time.monotonic() + BODY_SECONDS, 0

        async def receive() -> Message:
            nonlocal size
            try:
                message = await asyncio.wait_for(request.receive(), deadline - time.monotonic())
            except TimeoutError:
                raise HTTPException(408, f"the body took over {BODY_SECONDS} seconds") from None
            if (size := size + len(message.get("body", b""))) > MAX_BYTES:
                raise too_large
            return message

        if int(request.headers.get("content-length", 0)) > MAX_BYTES:
            raise too_large
        if self._waiting >= MAX_WAITING:
            cause = f"too many requests: {MAX_WAITING} are waiting already; try again shortly"
            raise HTTPException(503, cause, {"Retry-After": "1"})
        self._waiting += 1
        try:
            await self._app(request.scope, receive, send)
        finally:
            self._waiting -= 1
