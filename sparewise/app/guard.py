"""Keeps the page private: nothing is served without its key, or to another site."""

import secrets
from collections.abc import Awaitable, Callable, MutableMapping
from dataclasses import dataclass
from typing import Any

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

MOST_UPLOAD_BYTES = 200_000_000
_HEADERS = [
    (b"referrer-policy", b"same-origin"),  # the address holds the key
    (b"x-content-type-options", b"nosniff"),
    (
        b"content-security-policy",
        b"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'",
    ),
]


@dataclass(frozen=True)
class Guard:
    """An ASGI application around the page's. The key is the first step of every path."""

    inner: Callable[[Any, Any, Any], Awaitable[None]]
    key: str
    port: int

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        if scope["type"] == "lifespan" or (refusal := self._refusal(scope)) is None:
            await self.inner(scope, receive, with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            plain = [(b"content-type", b"text/plain")]
            await with_headers(
                {"type": "http.response.start", "status": refusal[0], "headers": plain}
            )
            await send({"type": "http.response.body", "body": refusal[1].encode()})

    def _refusal(self, scope: Message) -> tuple[int, str] | None:
        headers = {name: value.decode("latin-1") for name, value in scope["headers"]}
        host = headers.get(b"host", "")
        # A name other than these is a site that has pointed itself at this machine.
        ours = host in (f"127.0.0.1:{self.port}", f"localhost:{self.port}")
        if not ours or headers.get(b"origin", f"http://{host}") != f"http://{host}":
            return 403, "This page is only for the browser on its own machine."
        first = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(first.encode(errors="replace"), self.key.encode()):
            return 403, "Open the whole address that `sparewise app` printed."
        length = headers.get(b"content-length", "0")
        if b"transfer-encoding" in headers or not length.isdecimal():
            return 411, "An upload must say how long it is."
        if int(length) > MOST_UPLOAD_BYTES:
            return 413, f"An upload is limited to {MOST_UPLOAD_BYTES:,} bytes."
        return None
