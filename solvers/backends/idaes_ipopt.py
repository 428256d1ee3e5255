"""The Ipopt executable that `idaes get-extensions` downloads."""

from __future__ import annotations

import shutil
from pathlib import Path

from .external import External


class IdaesIpopt(External):
    def __init__(self) -> None:
        super().__init__("idaes", "IDAES's Ipopt executable", "run `idaes get-extensions`, which downloads it")

    def _target(self) -> tuple[str, Path]:
        import idaes  # changes logging and PATH, so only on request

        folder = str(idaes.bin_directory)
        return "ipopt", Path(shutil.which("ipopt", path=folder) or Path(folder, "ipopt"))
