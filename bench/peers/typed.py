"""The types that the peers share."""
from typing import Any, Callable, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Function = TypeVar("Function", bound=Callable[..., Any])


def njit(**options: Any) -> Callable[[Function], Function]:
    """numba.njit, which has no types of its own."""
    return cast(Callable[[Function], Function], numba.njit(**options))
