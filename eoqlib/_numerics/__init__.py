"""Integrals, fits and a minimiser. Nothing here knows of stock or money."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = float | Array
