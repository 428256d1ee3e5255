"""The solver back ends. A new one subclasses `Backend` in a file of its own and joins `_listed`."""

from __future__ import annotations

import difflib

import pandas as pd
from pyomo.opt import SolverFactory

from ...runtime.errors import SolverError
from .base import Backend
from .bonmin import Bonmin
from .external import External
from .idaes_ipopt import IdaesIpopt
from .ipopt import Ipopt
from .lbfgsb import Lbfgsb
from .uno import Uno


def _listed() -> dict[str, Backend]:
    backends = (
        Ipopt(),
        Uno(),
        Bonmin(),
        Lbfgsb(),
        External("pounce", "POUNCE, through Pyomo and an .nl file", "pip install pyomo-pounce"),
        External("pyomo:ipopt", "an Ipopt executable on PATH", "conda install -c conda-forge ipopt"),
        IdaesIpopt(),
    )
    return {backend.name: backend for backend in backends}


def find_backend(name: str) -> Backend:
    """A listed name, any name that Pyomo knows, or the path of an executable."""
    listed = _listed()
    backend = listed.get(name.lower()) or External(name)
    if not backend.available():
        near = [] if backend.name in listed or name in SolverFactory else difflib.get_close_matches(name, listed, 1)
        advice = f"did you mean {near[0]}?" if near else f"{backend.remedy}."
        raise SolverError(f"solver '{name}' is not available; {advice} `lotlead solvers` lists the ones that are.")
    return backend


def list_solvers() -> pd.DataFrame:
    """One row a back end: `name`, `available`, `version`, `description` and `how_to_get`."""
    rows = []
    for backend in _listed().values():
        found = backend.available()
        rows.append((backend.name, found, backend.version() if found else None, backend.summary, backend.remedy))
    return pd.DataFrame(rows, columns=["name", "available", "version", "description", "how_to_get"])
