"""What the columns of a field are called."""

from fepost.arrays import Array
from fepost.model.tensors import COMPONENTS


def component_names(values: Array) -> tuple[str, ...]:
    """Empty for a scalar."""
    if values.ndim == 1:
        return ()
    width = values.shape[1]
    return {3: ("x", "y", "z"), 6: COMPONENTS}.get(width, tuple(str(number + 1) for number in range(width)))
