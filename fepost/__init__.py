"""Finite-element fatigue post-processor.

The names in `__all__` are the public API. Each is imported on first use, so that the program starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fepost.version import __version__

if TYPE_CHECKING:
    from fepost.errors import InputError
    from fepost.extensions import load_plugin
    from fepost.job.running import run
    from fepost.job.schema import Job
    from fepost.model.model import Model
    from fepost.readers.registry import read
    from fepost.results.h5_reading import open
    from fepost.results.hotspots import HotSpot
    from fepost.results.result import Result
    from fepost.status import Status

__all__ = [
    "HotSpot",
    "InputError",
    "Job",
    "Model",
    "Result",
    "Status",
    "__version__",
    "load_plugin",
    "open",
    "read",
    "run",
]

_HOMES = {
    "HotSpot": "results.hotspots",
    "InputError": "errors",
    "Job": "job.schema",
    "Model": "model.model",
    "Result": "results.result",
    "Status": "status",
    "load_plugin": "extensions",
    "open": "results.h5_reading",
    "read": "readers.registry",
    "run": "job.running",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fepost' has no attribute '{name}'")
    return getattr(import_module(f"fepost.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
