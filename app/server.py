"""Serves the app to this computer only."""

from __future__ import annotations

import logging
import os
import secrets
import socket
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from waitress.server import create_server

from ..runtime.errors import InputError, Problem
from . import copies
from .application import MOST_REQUEST_BYTES, create_application
from .folders import Home, ShopFolder, safe_file_name, tables_in
from .site import Site

_LOOPBACK = "127.0.0.1"


def serve(path: Path | None, port: int, announce: Callable[[str, Path], None]) -> None:
    """Until it is interrupted. `announce` gets the address, and the folder that the work is kept in."""
    with _listening(port) as listener:
        home, shop = home_and_shop(path)
        site, token, host = Site(home), secrets.token_urlsafe(16), f"{_LOOPBACK}:{listener.getsockname()[1]}"
        application = create_application(site, host.removesuffix(":80"), token)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a busy moment is no news
        server = create_server(application, sockets=[listener], max_request_body_size=MOST_REQUEST_BYTES + 1)
        try:
            page = f"shops/{quote(shop.name)}/check" if shop else ""
            announce(f"http://{host}/{token}/{page}", (shop or home).path)
            server.run()
        finally:
            site.stop()


def home_and_shop(path: Path | None) -> tuple[Home, ShopFolder | None]:
    """A folder that the app made is opened where it is. Any other shop is copied, and so never written to."""
    home = Home(Path(os.environ.get("LOTLEAD_HOME") or Path.home() / "lotlead shops").absolute())
    if path is None:
        return home, None
    path = path.resolve()
    if (shop := ShopFolder(path)).exists():
        return Home(path.parent), shop
    if not path.exists():
        raise InputError(Problem("there is no such file or folder", str(path)))
    if path.is_dir() and not tables_in(path):
        raise InputError(Problem("has no workbook or CSV file", str(path)))
    shop = home.shop_from(str(path), path.name if path.is_dir() else Path(safe_file_name(path.name)).stem)
    copies.take_from(shop, path)
    return home, shop


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(f"port {port} is in use or not allowed; leave out --port, and a free one is taken") from error
