"""Whole runs: reading, simulating and reconstructing scans, and solving linear systems."""

import functools
import importlib.util
import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import FileName, Floats, Numbers, real_array, shaped
from ._call import Call
from ._keywords import with_settings
from ._operators import OperatorLike, Projector, geometry_from, operator_of, unknowns_shape
from ._results import Callback, Result, described, summary_of

Denoiser = Callable[[Floats, float], ArrayLike]


@dataclass(frozen=True, kw_only=True, eq=False)
class Scan:
    """Line integrals, as (views, rays) or (views, rows, rays), and the keywords of their geometry.

    A simulated scan also has its phantom. With flaws it has its counts, and their open beam `flat`.
    """

    sinogram: Floats
    geometry: dict[str, Any]
    phantom: Floats | None = None
    counts: Floats | None = None
    flat: float | None = None

    def __repr__(self) -> str:
        angles = self.geometry.get("angles")
        span = "vectors" if angles is None else f"angles from {angles[0]:g} to {angles[-1]:g}"
        return f"Scan(sinogram={described(self.sinogram)}, {span})"


@functools.cache
def find_hdf5_filters() -> None:
    """Let HDF5 use the filters of hdf5plugin, if that is installed. It need not be imported."""
    found = importlib.util.find_spec("hdf5plugin")
    if found is not None and found.origin is not None:
        _core.add_hdf5_plugins(str(Path(found.origin).with_name("plugins")))


def source_of(call: Call, sinogram: ArrayLike | FileName) -> str | Numbers:
    find_hdf5_filters()
    if isinstance(sinogram, str | os.PathLike):
        return os.fsdecode(sinogram)
    array = real_array(sinogram, "the sinogram")
    if array.ndim not in (2, 3):
        raise _core.InputError(
            f"the sinogram has the shape {array.shape}: give (views, rays) or (views, rows, rays)"
        )
    if array.ndim == 3:
        call.texts.setdefault("slice", "all")
        if "axes" not in call.texts:
            call.texts.setdefault("slice-axis", "1")
    for name in ("flat", "flat_after", "dark"):
        field = call.arrays.get(name)
        if (
            field is not None
            and field.shape[-1] != array.shape[-1]
            and not {"transpose", "axes"} & call.texts.keys()
        ):
            raise _core.InputError(
                f"{name} has the shape {field.shape}: end it with the {array.shape[-1]} rays"
            )
    return array


def result_of(call: Call, image: Floats, text: str, multipliers: Floats | None = None) -> Result:
    record = json.loads(text)
    call.take_warnings(record)
    history = {
        name: np.array(values, int if name == "iteration" else float)
        for name, values in record.pop("history").items()
    }
    return Result(
        image=image,
        summary=summary_of(record),
        warnings=call.warnings,
        notes=call.notes,
        record=record,
        history=history,
        multipliers=multipliers,
    )


@with_settings("reconstruct")
def reconstruct(
    sinogram: ArrayLike | FileName | Scan,
    *,
    criterion: object = None,
    denoiser: Denoiser | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Reconstruct an image or a volume, as the program does. The default has nothing to tune.

    Parameters
    ----------
    sinogram
        An array of (views, rays) or (views, rows, rays), a `Scan`, or any file that the program
        reads. It holds line integrals, or counts if there is a flat field. `angles`, `flat`,
        `flat_after`, `dark`, `weights`, `start`, `factors`, `background` and `support` may be
        arrays too. A `region` may be slices, as in `numpy.s_[10:20, 30:90]`.
    criterion
        A name such as "tv", or an object with value(x) and gradient(x). By default it is "texture"
        where artifacts are corrected, and else "tv".
    denoiser
        A function of (image, strength) that takes the criterion's place. The strength is the
        standard deviation of the noise to remove, in the image's unit.
    callback
        A function that sees each `Iteration` of the last fit. Returning False ends the run.
    progress
        Whether to show a progress bar. By default one is shown on a terminal or in a notebook.
    threads
        The most threads. By default all cores are used.
    """
    if isinstance(sinogram, Scan):
        options = {**sinogram.geometry, **options}
        sinogram = sinogram.sinogram
    with Call(
        "reconstruct", options, callback=callback, progress=progress, threads=threads
    ) as call:
        call.steer_with(criterion, denoiser)
        weights = call.arrays.get("weights")
        if weights is not None and (weights.ndim != 2 or len(set(weights.shape)) > 1):
            raise _core.InputError(f"weights has the shape {weights.shape}: give a square image")
        mask = call.arrays.get("support")
        if mask is not None and (mask.ndim not in (2, 3) or mask.shape[-1] != mask.shape[-2]):
            raise _core.InputError(f"support has the shape {mask.shape}: give square slices")
        return result_of(call, *_core.reconstruct(call, source_of(call, sinogram)))


@with_settings("read_scan")
def read_scan(file: ArrayLike | FileName, **options: Any) -> Scan:
    """Read any file or folder that the program reads, as line integrals with their geometry.

    Of a stack it reads the middle slice, unless `slice` says otherwise.
    """
    with Call("read_scan", options) as call:
        sinogram, geometry = _core.read_scan(call, source_of(call, file))
        return Scan(sinogram=sinogram, geometry=geometry_from(geometry))


@with_settings("center")
def center(
    sinogram: ArrayLike | FileName | Scan, *, threads: int | None = None, **options: Any
) -> dict[float, Floats]:
    """Reconstruct one slice by FBP for each of several centers, and give the images by center.

    The sinogram is as for `reconstruct`, and `centers` is a text such as "168:176:0.5".
    """
    if isinstance(sinogram, Scan):
        options = {**sinogram.geometry, **options}
        sinogram = sinogram.sinogram
    with Call("center", options, threads=threads) as call:
        call.texts.setdefault("slice", "")
        centers, images = _core.center(call, source_of(call, sinogram))
        return dict(zip(centers, images, strict=True))


@with_settings("save")
def save(result: Result, folder: FileName, **options: Any) -> None:
    """Write a result's image into a folder, in the formats and with the names of the program."""
    with Call("save", options) as call:
        _core.save(call, result.image, json.dumps(result.record), os.fsdecode(folder))


@with_settings("simulate")
def simulate(*, threads: int | None = None, **options: Any) -> Scan:
    """Simulate a scan of a phantom. Lengths are in cm, and the defaults are the paper's.

    `phantom`, `factors` and `background` may be arrays too.
    """
    with Call("simulate", options, threads=threads) as call:
        sinogram, geometry, phantom, counts, flat = _core.simulate(call)
        return Scan(
            sinogram=sinogram,
            geometry=geometry_from(geometry),
            phantom=phantom,
            counts=counts,
            flat=None if counts is None else flat,
        )


@with_settings("evaluate")
def evaluate(
    image: ArrayLike | Result,
    truth: ArrayLike | None = None,
    *,
    sinogram: ArrayLike | FileName | Scan | None = None,
    tumors: int | None = None,
    **options: Any,
) -> dict[str, float | None]:
    """Measure an image or a volume. What cannot be computed, such as a perfect PSNR, is None.

    Parameters
    ----------
    truth
        Gives "rmse", "error" (the relative L2 distance), "psnr" and "ssim" beside "tv". The peak is
        the truth's range. By default it is the phantom of a simulated `Scan`.
    sinogram
        The data, as for `reconstruct`. They give the "residual".
    tumors
        The seed of a simulated head. It gives the "detectability" and the "hit_ratio" of its small
        tumors, and the "brain_error".
    """
    if isinstance(sinogram, Scan):
        options = {**sinogram.geometry, **options}
        truth = sinogram.phantom if truth is None else truth
        sinogram = sinogram.sinogram
    with Call("evaluate", options) as call:
        values = real_array(image.image if isinstance(image, Result) else image, "the image")
        if values.ndim not in (2, 3):
            raise _core.InputError(f"the image has {values.ndim} axes: give one with 2 or 3")
        if sinogram is None and options:
            raise _core.InputError(f"{min(options)} would have no effect: it needs a sinogram")
        source = None if sinogram is None else source_of(call, sinogram)
        known = None if truth is None else real_array(truth, "the truth")
        measures: dict[str, float | None] = json.loads(
            _core.evaluate(call, source, values, known, tumors)
        )
        return measures


@with_settings("solve")
def solve(
    operator: OperatorLike,
    data: ArrayLike | None = None,
    *,
    at_least: ArrayLike | None = None,
    at_most: ArrayLike | None = None,
    cost: ArrayLike | None = None,
    shape: tuple[int, ...] | None = None,
    criterion: object = None,
    denoiser: Denoiser | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Superiorize A x ≈ data, or at_least ≤ A x ≤ at_most. The solution is the result's `image`.

    Parameters
    ----------
    operator
        A `Projector`, a sparse or a full matrix, a file with one, or a `LinearOperator` of SciPy.
    at_least, at_most
        One bound for each row, or one number for all. An infinite one is no bound.
    cost
        Steer toward a low sum of these costs times the unknowns.
    shape
        A matrix's unknowns as an image or a volume. Without it there is no criterion by default.
    criterion, denoiser, callback, progress, threads
        As for `reconstruct`.
    """
    with Call("solve", options, callback=callback, progress=progress, threads=threads) as call:
        call.steer_with(criterion, denoiser)
        views = call.texts.get("views", "16")
        if not views.isdecimal() or ("views" in call.texts and isinstance(operator, Projector)):
            raise _core.InputError(f"views is {views}: give a whole number, and only for a matrix")
        system = operator_of(call, operator, min(int(views), 2**30))
        unknowns, rows = unknowns_shape(system, shape), tuple(system.data_shape)
        for name, given in {"data": data, "at_least": at_least, "at_most": at_most}.items():
            if given is not None:
                is_shared = name != "data" and np.ndim(given) == 0
                call.arrays[name] = shaped(
                    np.broadcast_to(given, rows) if is_shared else given, rows, name
                )
        if cost is not None:
            call.arrays["cost"] = real_array(cost, "cost")
        for name in call.arrays.keys() & {"cost", "weights", "start", "factors", "background"}:
            is_on_rows = name in ("factors", "background")
            call.arrays[name] = shaped(call.arrays[name], rows if is_on_rows else unknowns, name)
        return result_of(call, *_core.solve(call, system, unknowns))
