"""What a run gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Numbers


class SuptomoWarning(UserWarning):
    """A reason to doubt a result. Its `code` is that of run.json, such as "center" or "misfit"."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.code = code


def described(array: Floats) -> str:
    return f"{' x '.join(map(str, array.shape))} from {array.min():.4g} to {array.max():.4g}"


@dataclass(frozen=True)
class Iteration:
    """What a callback sees. The image is a copy. The proximity is None if it was not measured."""

    number: int
    image: Floats = field(repr=False)
    proximity: float | None


# A callback that returns False ends the run.
Callback: TypeAlias = Callable[[Iteration], object]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """How a run ended. What does not apply to it is None.

    The status is "compatible", "converged", "iteration-limit", "stalled" or "interrupted".
    """

    status: str
    iterations: int
    seconds: float
    proximity: float | None = None
    epsilon: float | None = None
    residual: float | None = None
    tv: float | None = None
    objective: float | None = None
    violation: float | None = None
    lower_bound: float | None = None

    @property
    def succeeded(self) -> bool:
        """Whether the run reached its goal."""
        return self.status in ("compatible", "converged")

    def __repr__(self) -> str:
        known = {name: value for name, value in vars(self).items() if value is not None}
        words = (
            f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value!r}"
            for name, value in known.items()
        )
        return f"Summary({', '.join(words)})"


def summary_of(record: Mapping[str, Any]) -> Summary:
    return Summary(
        **{name: record[name] for name in Summary.__dataclass_fields__ if name in record}
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The image or solution, and how the run ended.

    `notes` tells of the choices that were made for you, and `record` is what run.json would hold.
    `history` has an array for each of "iteration", "seconds", "proximity" and "tv", with a value
    for each iterate whose proximity was measured. Under inequalities, `multipliers` are those that
    prove the summary's `lower_bound`.
    """

    image: Floats
    summary: Summary
    warnings: list[SuptomoWarning]
    notes: list[str]
    record: dict[str, Any]
    history: dict[str, Numbers] = field(default_factory=dict)
    multipliers: Floats | None = None

    @property
    def labels(self) -> NDArray[np.uint8] | None:
        """Each pixel's material, with 0 for the lightest. It is None without `materials`."""
        if "materials" not in self.record:
            return None
        values = np.array(self.record["materials"])
        return np.digitize(self.image, (values[:-1] + values[1:]) / 2, right=True).astype(np.uint8)

    def __repr__(self) -> str:
        codes = [each.code for each in self.warnings]
        return f"Result(image={described(self.image)}, {self.summary}, warnings={codes})"
