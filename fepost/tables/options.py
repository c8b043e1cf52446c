"""What a user can state where a table leaves it open."""

from dataclasses import dataclass

from fepost.errors import InputError

SPACES = " "
_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": SPACES, "pipe": "|"}
_DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """Each is found from the file when it is None. Rows count from 1, as an editor or a spreadsheet shows them."""

    separator: str | None = None  # "," ";" "\t" " " "|", or comma, semicolon, tab, space, pipe
    decimal: str | None = None  # "." or ",", or point, comma
    encoding: str | None = None
    sheet: str | int | None = None
    heading_row: int | None = None  # 0: there is no heading
    first_row: int | None = None  # the first row of data

    def __post_init__(self) -> None:
        for key, choices in (("separator", _SEPARATORS), ("decimal", _DECIMAL_MARKS)):
            given = getattr(self, key)
            if given is None or given in choices.values():
                continue
            if given.lower() not in choices:
                raise InputError(f"{key} = {given!r} is not known. Choose from: {', '.join(choices)}.")
            object.__setattr__(self, key, choices[given.lower()])
