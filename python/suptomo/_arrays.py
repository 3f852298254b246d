"""Checks of the user's arrays. The library reads them in place, in any type and order."""

import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError

Floats: TypeAlias = NDArray[np.float32]
Numbers: TypeAlias = NDArray[Any]
FileName: TypeAlias = str | os.PathLike[str]


def real_array(values: ArrayLike | None, name: str) -> Numbers:
    """Give the values as an array of real numbers. A masked one becomes NaN."""
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        values = np.where(values.mask, np.nan, values.data)
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} is no array: {error}") from None
    if array.dtype.kind not in "fiub":
        found = "None" if values is None else f"of the type {array.dtype}"
        raise InputError(f"{name} is {found}: give an array of real numbers")
    if array.size == 0:
        raise InputError(f"{name} is empty: give an array with values")
    return array if array.itemsize <= 8 else array.astype(np.float64)


def shaped(values: ArrayLike, shape: tuple[int, ...], name: str) -> Numbers:
    """Give an array of this shape. One that is flat, or a single column, is laid out in it."""
    array = real_array(values, name)
    size = int(np.prod(shape))
    if array.shape not in (shape, (size,), (size, 1)):
        raise InputError(f"{name} has the shape {array.shape}, but {shape} is needed: check it")
    return array.reshape(shape)
