"""How the yard's inner loops are compiled. None of them allocates, and counting references would slow them down."""

from __future__ import annotations

from typing import Any

from numba import njit

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {"no_cpython_wrapper": True}

entry_point = njit(cache=True, nogil=True, **_OPTIONS)
kernel = njit(**_OPTIONS, **_INNER)
"""For functions that only compiled code calls; leaving out the way in from Python shortens compiling."""
