"""The superiorization loop, with the library's parts and your own in any mix."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, Numbers, real_array, shaped
from ._call import Call
from ._keywords import with_settings
from ._operators import OperatorLike, operator_of, unknowns_shape
from ._own import own_iteration, own_perturbation, returning_number
from ._results import Callback, Result
from ._runs import Denoiser, result_of


class BuiltCriterion:
    """One of the library's criteria. In a run it is computed without Python."""

    def __init__(self, name: str, built: _core.BuiltCriterion) -> None:
        self._name, self._built = name, built

    def value(self, x: ArrayLike) -> float:
        return self._built.value(real_array(x, "the image"))

    def gradient(self, x: ArrayLike) -> Floats:
        return self._built.gradient(real_array(x, "the image"))

    def prox(self, x: ArrayLike, weight: float) -> Floats:
        """Give the u with the least ½ ‖u - x‖² + weight φ(u)."""
        return self._built.prox(real_array(x, "the image"), weight)

    def __repr__(self) -> str:
        return f"criterion({self._name!r}, {tuple(self._built.shape)})"


class BuiltAlgorithm:
    """One of the library's algorithms, with its operator and a copy of its data."""

    def __init__(self, name: str, built: _core.BuiltSystem) -> None:
        self._name, self._built = name, built

    def start(self) -> Floats:
        """Give the first iterate that it takes by default."""
        return self._built.start()

    def apply(self, x: ArrayLike) -> Floats:
        """Make one pass from x, and give the new iterate."""
        return self._built.apply(shaped(x, tuple(self._built.shape), "the image"))

    def __repr__(self) -> str:
        return f"algorithm({self._name!r}, shape={tuple(self._built.shape)})"


class Residual:
    """The proximity function ‖data - A x‖, with its operator and a copy of its data."""

    def __init__(self, built: _core.BuiltSystem) -> None:
        self._built = built

    def __call__(self, x: ArrayLike) -> float:
        return self._built.residual(shaped(x, tuple(self._built.shape), "the image"))

    def __repr__(self) -> str:
        return f"residual(shape={tuple(self._built.shape)})"


def built_system(
    call: Call, operator: OperatorLike, data: ArrayLike, shape: tuple[int, ...] | None
) -> _core.BuiltSystem:
    system = operator_of(call, operator)
    values = shaped(data, tuple(system.data_shape), "the data")
    return _core.build_system(
        call, system, values, unknowns_shape(system, shape), "algorithm" in call.texts
    )


@with_settings("criterion")
def criterion(name: str, shape: tuple[int, ...], **options: Any) -> BuiltCriterion:
    """Make "tv", "anisotropic-tv", "huber-tv", "entropy", "haar" or "squared-norm" for images."""
    with Call("criterion", {**options, "criterion": name}) as call:
        return BuiltCriterion(name, _core.build_criterion(call, shape))


@with_settings("algorithm")
def algorithm(
    name: str,
    operator: OperatorLike,
    data: ArrayLike,
    *,
    shape: tuple[int, ...] | None = None,
    **options: Any,
) -> BuiltAlgorithm:
    """Make "blocks", "art", "sirt", "sart", "strings", "em", "osem", "cg", "drop" or "landweber".

    It solves A x ≈ data. `shape` lays a matrix's unknowns out as an image or a volume.
    """
    with Call("algorithm", {**options, "algorithm": name}) as call:
        return BuiltAlgorithm(name, built_system(call, operator, data, shape))


def residual(operator: OperatorLike, data: ArrayLike) -> Residual:
    """Make the paper's proximity function, ‖data - A x‖."""
    with Call("algorithm", {}) as call:
        return Residual(built_system(call, operator, data, None))


def first_iterate(algorithm: object, start: ArrayLike | None) -> Numbers:
    own = getattr(algorithm, "start", None) if start is None else start
    if own is None:
        raise _core.InputError("the algorithm has no start(): give the first iterate as start")
    return real_array(own() if callable(own) else own, "the start")


@with_settings("superiorize")
def superiorize(
    algorithm: object,
    criterion: object = None,
    proximity: object = None,
    *,
    start: ArrayLike | None = None,
    denoiser: Denoiser | None = None,
    strength: float | None = None,
    perturbation: object = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Steer an algorithm toward a low criterion, until the proximity is at most epsilon.

    Parameters
    ----------
    algorithm
        One from `suptomo.algorithm`, or an object with start() and apply(x), or a function of x
        with `start` beside it. It returns the next iterate, or changes x and returns None.
    criterion
        A name such as "tv", one from `suptomo.criterion`, or an object with value(x) and
        gradient(x). With None, the algorithm runs alone.
    proximity
        A function of x, or an object with value(x). For one of the library's algorithms it is the
        residual by default.
    denoiser, strength
        A function of (image, strength) that takes the criterion's place. Its steps are bounded by
        `first_step`, by default the first one's own length, and that falls by `step_decay`, by
        default 0.97. The strength is by default a twentieth of a typical pixel.
    start
        The first iterate.
    perturbation
        A function of x, or of x and the iteration k from 0, that takes the criterion's place. It
        returns the perturbed iterate. Its steps are not bounded, so make them summable.
    callback, progress, threads
        As for `reconstruct`.
    """
    with Call(
        "superiorize", options, callback=callback, progress=progress, threads=threads
    ) as call:
        basic: _core.BuiltSystem | Callable[[Floats], Numbers]
        if isinstance(algorithm, BuiltAlgorithm):
            basic, shape = algorithm._built, tuple(algorithm._built.shape)
            first = None if start is None else shaped(start, shape, "the start")
        else:
            basic, first = own_iteration(algorithm), first_iterate(algorithm, start)
            shape = first.shape
        if strength is not None and (denoiser is None or options.get("method") == "auto"):
            raise _core.InputError(
                "strength would have no effect: it needs a denoiser, and no auto"
            )
        if perturbation is not None and (criterion, denoiser) != (None, None):
            raise _core.InputError("a perturbation takes the criterion's place: give one of them")
        if isinstance(criterion, str):
            criterion = None if criterion == "none" else named_criterion(criterion, shape)
        if isinstance(criterion, BuiltCriterion) and tuple(criterion._built.shape) != shape:
            raise _core.InputError(f"{criterion!r} is not for iterates of {shape}: give that shape")
        call.steer_with(criterion, denoiser)
        measure: _core.BuiltSystem | Callable[[Floats], float]
        if proximity is None and isinstance(basic, _core.BuiltSystem):
            measure = basic
        elif isinstance(proximity, Residual):
            measure = proximity._built
        else:
            measure = returning_number(getattr(proximity, "value", proximity), "the proximity")
        perturb = None if perturbation is None else own_perturbation(perturbation)
        return result_of(
            call, *_core.run_parts(call, basic, first, measure, shape, strength, perturb)
        )


# Within superiorize, the name `criterion` is that of its argument.
named_criterion = criterion
