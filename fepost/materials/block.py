"""What the schemas of a material's tables share: strict keys and numbers, and messages that name the mend."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from fepost.errors import InputError, suggest

# Strict, so that `true` or "240" is not taken for a number.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Negative = Annotated[Number, Field(lt=0)]

STRONGEST = 1e4  # MPa; a larger strength is in Pa or psi


def within(low: float, high: float, unit: str) -> AfterValidator:
    """A range check that names the unit, since a wrong unit is what usually breaks it."""

    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"{value:g} is not between {low:g} and {high:g}. Give it in {unit}.")
        return value

    return AfterValidator(check)


class Block(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            for key in data:
                if key not in cls.model_fields:
                    raise ValueError(f"unknown key '{key}'. {suggest(str(key), cls.model_fields)}")
        return data

    @classmethod
    def checked(cls, data: Any, origin: str) -> Self:
        """The block from plain data, or an InputError that starts with `origin`."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            faults = [
                ": ".join(filter(None, [".".join(map(str, fault["loc"])), fault["msg"].removeprefix("Value error, ")]))
                for fault in error.errors()
            ]
            raise InputError(f"{origin}: " + "; ".join(faults)) from None
