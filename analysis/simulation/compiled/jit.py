"""The two ways of compiling a function."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def cached(function: Function) -> Function:
    """Numba keeps the code beside the source, else in the user's cache folder. With neither, it compiles each time."""
    try:
        compiled: Any = njit(cache=True, error_model="numpy")(function)
    except RuntimeError:
        compiled = njit(error_model="numpy")(function)
    if compiled is function:  # NUMBA_DISABLE_JIT: compiled code overflows and divides by zero in silence
        return cast(Function, np.errstate(all="ignore")(function))

    @wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return compiled(*arguments)
        except Exception:
            if compiled.signatures:
                raise
            compiled.recompile()  # nothing was loaded, so nothing has run: this empties a damaged cache
            return compiled(*arguments)

    return cast(Function, call)


def helper(function: Function) -> Function:
    """Inlined, as passing arrays costs more than most helpers' work. So it needs no wrappers for Python either."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # missing from Numba's stubs
    return cast(Function, njit(error_model="numpy", forceinline=True, **options)(function))
