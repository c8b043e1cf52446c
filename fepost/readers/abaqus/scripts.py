"""Where the scripts for `abaqus python` are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]


def script_path(name: str) -> Path:
    """A wheel carries plugins/abaqus inside the package; a checkout has it beside the package."""
    in_wheel = _PACKAGE / "plugins" / "abaqus" / name
    return in_wheel if in_wheel.is_file() else _PACKAGE.parent / "plugins" / "abaqus" / name
