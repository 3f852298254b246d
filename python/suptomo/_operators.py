"""Projectors and matrices."""

import json
import os
from typing import Any, Protocol, TypeAlias, cast, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import FileName, Floats, Numbers, real_array, shaped
from ._call import Call
from ._keywords import with_settings


@runtime_checkable
class SparseMatrix(Protocol):
    """Any of SciPy's sparse matrices and arrays."""

    def tocsr(self) -> Any: ...


@runtime_checkable
class Products(Protocol):
    """A `LinearOperator` of SciPy, or anything else with a shape and these two products."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    def matvec(self, x: Any) -> Any: ...
    def rmatvec(self, y: Any) -> Any: ...


def geometry_from(text: str) -> dict[str, Any]:
    geometry: dict[str, Any] = json.loads(text)
    views = "vectors" if "vectors" in geometry else "angles"
    geometry[views] = np.array(geometry[views])
    return geometry


class Projector:
    """The system matrix of a scan, computed on the fly. SciPy's solvers take it as it is.

    With `cone` or `rows`, its images are (slices, rows, columns) and its data (views, rows, rays).
    """

    dtype = np.dtype(np.float32)

    @with_settings("Projector")
    def __init__(self, *, threads: int | None = None, **options: Any) -> None:
        """Describe the scan. It needs `rays`, and either `views` or `angles` as an array.

        `threads` limits those of its own products. A run that uses it has a limit of its own.
        """
        self._threads = threads
        with Call("Projector", options, threads=threads) as call:
            self._operator = _core.make_projector(call)
        self.image_shape = tuple(self._operator.image_shape)
        self.data_shape = tuple(self._operator.data_shape)
        self.shape = (int(np.prod(self.data_shape)), int(np.prod(self.image_shape)))

    @property
    def geometry(self) -> dict[str, Any]:
        """The keywords that describe this scan, for `reconstruct` or for another projector."""
        return geometry_from(self._operator.geometry)

    def forward(self, image: ArrayLike) -> Floats:
        """Compute the line integrals of an image of the shape `image_shape`."""
        return self._operator.forward(self._call(), real_array(image, "the image"))

    def back(self, sinogram: ArrayLike) -> Floats:
        """Apply the transpose to a sinogram of the shape `data_shape`."""
        return self._operator.back(self._call(), real_array(sinogram, "the sinogram"))

    def matvec(self, x: ArrayLike) -> Floats:
        """Do what `forward` does, with flat arrays."""
        return self.forward(shaped(x, self.image_shape, "x")).ravel()

    def rmatvec(self, y: ArrayLike) -> Floats:
        """Do what `back` does, with flat arrays."""
        return self.back(shaped(y, self.data_shape, "y")).ravel()

    def _call(self) -> Call:
        return Call("Projector", {}, threads=self._threads)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.geometry, "threads": self._threads}

    def __setstate__(self, geometry: dict[str, Any]) -> None:
        Projector.__init__(self, **geometry)

    def __repr__(self) -> str:
        return f"Projector(image_shape={self.image_shape}, data_shape={self.data_shape})"


OperatorLike: TypeAlias = Projector | SparseMatrix | Products | FileName | ArrayLike


def from_products(given: Products, views: int) -> _core.Operator:
    """Wrap the two products, once a random pair of vectors has shown them to be transposes."""
    rows, columns = given.shape

    def forward(x: Numbers) -> Numbers:
        return real_array(given.matvec(x.astype(float)), "the operator's matvec").ravel()

    def back(y: Numbers) -> Numbers:
        return real_array(given.rmatvec(y.astype(float)), "the operator's rmatvec").ravel()

    x = np.random.default_rng(0).random(columns)
    y = shaped(forward(x), (rows,), "the operator's matvec").astype(float)
    try:
        returned = shaped(back(y), (columns,), "the operator's rmatvec")
    except NotImplementedError:
        raise _core.InputError("the operator has no rmatvec: give its transpose") from None
    # Many projectors come with a back-projector that is only nearly their transpose.
    if not np.isclose(x @ returned, y @ y, rtol=0.2, atol=0):
        raise _core.InputError(
            f"the operator's rmatvec is not the transpose of its matvec, since <x, A'Ax> is "
            f"{x @ returned:.4g} and <Ax, Ax> is {y @ y:.4g}: correct or rescale it"
        )
    return _core.operator_from_products(rows, columns, forward, back, views)


def operator_of(call: Call, given: OperatorLike, views: int = 16) -> _core.Operator:
    """Take a projector, a sparse or a full matrix, a file with one, or a LinearOperator."""
    if isinstance(given, Projector):
        return given._operator
    if isinstance(given, str | os.PathLike):
        return _core.matrix_from_file(call, os.fsdecode(given), views)
    if isinstance(given, SparseMatrix):
        matrix = given.tocsr()
        if matrix.ndim != 2:
            raise _core.InputError(f"the matrix has {matrix.ndim} axes: give one with 2")
        values = real_array(matrix.data, "the matrix")
        return _core.matrix_from_rows(matrix.shape[1], matrix.indptr, matrix.indices, values, views)
    if isinstance(given, Products):
        return from_products(given, views)
    full = real_array(cast(ArrayLike, given), "the matrix")
    if full.ndim != 2:
        raise _core.InputError(f"the matrix has {full.ndim} axes: give one with 2")
    rows, columns = np.nonzero(full)
    starts = np.searchsorted(rows, np.arange(len(full) + 1))
    return _core.matrix_from_rows(full.shape[1], starts, columns, full[rows, columns], views)


def unknowns_shape(system: _core.Operator, shape: tuple[int, ...] | None) -> tuple[int, ...]:
    """Give the shape of the unknowns. Only those of a matrix can be laid out as an image."""
    own = tuple(system.image_shape)
    if shape is None or tuple(shape) == own:
        return own
    if len(own) > 1 or len(shape) not in (2, 3) or min(shape) < 1 or np.prod(shape) != own[0]:
        raise _core.InputError(
            f"shape is {shape}, but the unknowns are {own}: give (rows, columns) "
            "or (slices, rows, columns) with as many"
        )
    return tuple(map(int, shape))
