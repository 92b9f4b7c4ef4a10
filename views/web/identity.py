"""Whose work is whose. There is no log-in, so a browser is known by a random cookie."""

import hashlib
import re
import secrets

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lumbung.models.store import storing

COOKIE = "lumbung_browser"
# The longest that browsers allow. Each visit starts it anew.
_COOKIE_SECONDS = 400 * 86_400


def owner() -> str:
    """A hash, so that the store holds nothing to pose with. Without cookies, each visit is a new owner."""
    return hashlib.sha256(_token(st.context.cookies.get(COOKIE)).encode()).hexdigest()


def _token(cookie: object) -> str:
    is_ours = isinstance(cookie, str) and re.fullmatch("[0-9a-f]{32}", cookie)
    return str(cookie) if is_ours else secrets.token_hex(16)


class RememberBrowser:
    """Middleware that sets the cookie with the page itself, before the page opens its WebSocket."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope) if scope["type"] == "http" and storing() else None
        if request is None or "text/html" not in request.headers.get("accept", ""):
            return await self._app(scope, receive, send)
        secure = "https" in (scope["scheme"], request.headers.get("x-forwarded-proto"))
        cookie = (
            f"{COOKIE}={_token(request.cookies.get(COOKIE))}; Max-Age={_COOKIE_SECONDS}; HttpOnly; "
            f"SameSite=Lax; Path=/{st.get_option('server.baseUrlPath').strip('/')}{'; Secure' * secure}"
        )

        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.append("set-cookie", cookie)
                # A proxy that kept this answer would hand one visitor's cookie to the next.
                headers["cache-control"] = "private, no-cache"
            await send(message)

        return await self._app(scope, receive, send_with_cookie)
