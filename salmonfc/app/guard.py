"""Refuse what does not come from our own page, and uploads that no reader would take."""

from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from salmonfc.tables import grid

# The page may load nothing from elsewhere, and no other site may frame it.
_POLICY = "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'"


@dataclass(frozen=True)
class LocalOnly:
    """Any web page can make a browser call this machine, but cannot forge Host or Origin."""

    app: ASGIApp
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Content-Security-Policy"] = _POLICY
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        if refusal is None:
            await self.app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await refusal(scope, receive, send)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        name, _, port = host.partition(":")
        is_ours = name in ("127.0.0.1", "localhost") and (port or "80") == str(self.port)
        if not is_ours or headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("salmonfc answers only its own page, on this machine.", 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its size.", 411)
        if int(headers.get("content-length", 0)) > grid.MAX_BYTES:
            return PlainTextResponse(f"The file is over {grid.MAX_BYTES // 1024**2} MB.", 413)
        return None
