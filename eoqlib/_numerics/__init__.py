"""Quadrature, root finding and minimisation. Nothing here knows of inventory or money."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = float | Array
