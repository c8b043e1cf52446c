"""How kernels are compiled, and where the machine code is kept between runs."""

import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import platformdirs
from numba.core import event

_INNER = {
    "error_model": "numpy",
    "_nrt": False,
    "no_rewrites": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_cache_lock = threading.RLock()


@cache
def _cache_folder() -> str:
    """numba notices a change to a kernel's own file only, so the folder is named after all of them."""
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("fepost", appauthor=False)
    return str(Path(root) / digest.hexdigest()[:16])


def _cached(decorate: Callable[[bool], Any]) -> Any:
    with _cache_lock:
        previous = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        numba.config.CACHE_DIR = _cache_folder()  # type: ignore[attr-defined]
        try:
            return decorate(True)
        except RuntimeError as error:
            if "no locator available" not in str(error):
                raise
            return decorate(False)  # no folder is writable
        finally:
            numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]


def kernel(function: Callable[..., Any]) -> Any:
    """A function that Python calls: compiled on first use, cached on disk, and run without the GIL."""
    return _cached(lambda keep: numba.njit(function, cache=keep, nogil=True, error_model="numpy"))


def inner(function: Callable[..., Any]) -> Any:
    """A function that only kernels call. It cannot allocate."""
    return numba.njit(function, **_INNER)  # type: ignore[call-overload]


def inline(function: Callable[..., Any]) -> Any:
    """As `inner`, for the small functions of hot loops."""
    return numba.njit(function, forceinline=True, **_INNER)  # type: ignore[call-overload]


def callback(function: Callable[..., None], arguments: tuple[Any, ...], keep: bool = True) -> Any:
    """Compile now, for kernels to call by `.address`. One cached kernel then serves every formula and measure."""
    signature = numba.void(*arguments)
    return _cached(lambda can: numba.cfunc(signature, cache=can and keep, error_model="numpy")(function))


def specialise(function: Callable[..., Any], name: str, values: dict[str, Any]) -> FunctionType:
    """A copy of a function in which some globals have other values. It is cached and linked by `name`."""
    copy = FunctionType(function.__code__, {**function.__globals__, **values}, name, None, function.__closure__)
    copy.__qualname__ = name
    return copy


class _FirstPass(event.Listener):
    def __init__(self, notify: Callable[[], None] | None) -> None:
        self._notify = notify

    def on_start(self, _: event.Event) -> None:
        notify, self._notify = self._notify, None
        if notify:
            notify()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def when_compiling(notify: Callable[[], None] | None) -> Iterator[None]:
    """Call `notify` once if anything in the block is compiled, rather than loaded from the cache."""
    with event.install_listener("numba:run_pass", _FirstPass(notify)):
        yield
