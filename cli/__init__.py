"""The `lotlead` command. Commands import the library only when they run, so that --help is instant."""

from .app import main

__all__ = ["main"]
