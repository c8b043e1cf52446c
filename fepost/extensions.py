"""Finds the criteria, readers and writers of plugins: installed ones, and `.py` files that the user names."""

import hashlib
import os
import sys
import traceback
import warnings
from dataclasses import dataclass
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any, Literal, get_args

from fepost.errors import InputError

Kind = Literal["criteria", "readers", "writers"]


class PluginWarning(UserWarning):
    """A plugin is broken and was left out."""


@dataclass(frozen=True)
class Plugin:
    """`source` is the text of its file, by which a change to it is noticed."""

    origin: str
    offers: dict[str, list[Any]]
    source: bytes


_files: dict[Path, Plugin] = {}


def found(kind: Kind, expected: type = object) -> list[Any]:
    """What the plugins offer of a kind, installed ones first. Whatever is no `expected` is named and left out."""
    items = []
    for plugin in (*installed(kind), *_files.values()):
        for item in plugin.offers.get(kind, []):
            if isinstance(item, expected):
                items.append(item)
            else:
                _skip(plugin.origin, f"it lists a {type(item).__name__} among its {kind}, not a {expected.__name__}")
    return items


def load_plugin(path: str | os.PathLike[str]) -> None:
    """Runs a Python file and adds what it lists in `CRITERIA`, `READERS` and `WRITERS`.

    A file that fails is named in a warning and left out. Loading a file again replaces its earlier version.
    """
    file = Path(path)
    if file.suffix.lower() != ".py":
        raise InputError(f"The plugin {file} is no .py file. An installed plugin needs no mention.")
    try:
        source = file.read_bytes()
    except OSError as error:
        raise InputError(f"The plugin {file} cannot be read: {error.strerror}. Check the path.") from None
    _files.pop(file.resolve(), None)
    try:
        names = _run(file.resolve(), source)
    except (Exception, SystemExit) as error:
        _skip(str(file), _describe(error, file.resolve()))
        return
    offers: dict[str, list[Any]] = {
        kind: _as_list(names[kind.upper()]) for kind in get_args(Kind) if kind.upper() in names
    }
    if not offers:
        _skip(str(file), "it defines none of the lists CRITERIA, READERS and WRITERS")
        return
    _files[file.resolve()] = Plugin(str(file), offers, source)


def loaded_files() -> dict[Path, Plugin]:
    return dict(_files)


def forget_files() -> None:
    _files.clear()


@cache
def installed(kind: Kind) -> tuple[Plugin, ...]:
    """The entry points of the group `fepost.<kind>`. Each names one object, or a list of them."""
    from importlib.metadata import entry_points

    plugins = []
    for entry in sorted(entry_points(group=f"fepost.{kind}"), key=lambda entry: entry.name):
        origin = f"'{entry.name}'" + (f" of {entry.dist.name} {entry.dist.version}" if entry.dist else "")
        try:
            offers: dict[str, list[Any]] = {kind: _as_list(entry.load())}
            file = Path(getattr(sys.modules[entry.module], "__file__", None) or "")
            plugins.append(Plugin(origin, offers, origin.encode() + (file.read_bytes() if file.is_file() else b"")))
        except (Exception, SystemExit) as error:
            _skip(origin, _describe(error))
    return tuple(plugins)


def _run(file: Path, source: bytes) -> dict[str, Any]:
    # Named after its content: it shadows no module, and is the same module in every process.
    name = f"fepost_plugin_{hashlib.sha256(source).hexdigest()[:16]}"
    spec = spec_from_file_location(name, file.with_suffix(".py"))
    if spec is None:
        raise ImportError("it is no Python module")
    module = sys.modules[name] = module_from_spec(spec)
    try:
        exec(compile(source, str(file), "exec", dont_inherit=True), vars(module))  # bytecode on disk could be stale
    except BaseException:
        del sys.modules[name]
        raise
    return vars(module)


def _as_list(offer: Any) -> list[Any]:
    return list(offer) if type(offer) in (list, tuple) else [offer]


def _describe(error: BaseException, file: Path | None = None) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
    return (f"line {lines[-1]}: " if lines else "") + f"{type(error).__name__}: {error}"


def _skip(origin: str, reason: str) -> None:
    warnings.warn(f"The plugin {origin} is broken and was left out: {reason.rstrip('.')}.", PluginWarning, stacklevel=1)
