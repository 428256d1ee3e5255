"""app."""

from __future__ import annotations

import threading
import webbrowser
from pathlib import Path

import click

from . import options, output


@click.command()
@click.argument("shop_path", metavar="[SHOP]", type=options.PATH, required=False)
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def app(shop_path: Path | None, port: int, no_browser: bool) -> None:
    """Go from your export to the files to upload, in a browser.

    The page runs on this computer only. It works on copies of your files, which it keeps with your answers and plans
    in the folder "lotlead shops" in your home folder, or in LOTLEAD_HOME if that is set.
    """
    from ..app.server import serve

    def announce(address: str, folder: Path) -> None:
        output.echo(f"Open {address}\nYour work is kept in {folder}\nLeave this window open. Ctrl-C stops the app.")
        if not no_browser:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(shop_path, port, announce)
