"""Lets in only the user's own page. Any program on the computer, and any web site, can send to a local port."""

from __future__ import annotations

import hmac
from collections.abc import Iterable
from dataclasses import dataclass
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wrappers import Response

_REFUSAL = "This is not the address of the lotlead that is running now. Open the one that `lotlead app` printed."


@dataclass(frozen=True)
class Guard:
    """The token is the first part of every path. A cookie would also go to other programs' ports."""

    application: WSGIApplication
    host: str
    token: str

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        token, slash, path = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        origin = f"http://{self.host}"
        is_own = environ.get("HTTP_HOST") == self.host and environ.get("HTTP_ORIGIN", origin) == origin
        if not (is_own and hmac.compare_digest(token.encode(errors="replace"), self.token.encode())):
            return Response(_REFUSAL, 403, mimetype="text/plain")(environ, start_response)
        return self.application(environ | {"SCRIPT_NAME": f"/{token}", "PATH_INFO": slash + path}, start_response)
