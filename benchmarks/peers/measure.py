"""Timing, errors, and tuning a peer against the truth."""

import math
import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Settings: TypeAlias = dict[str, Any]
Value = TypeVar("Value")


class Disagreement(Exception):
    """A peer does not compute the same thing, so its time would mean nothing."""


def timed(work: Callable[[], Value]) -> tuple[Value, float]:
    start = time.perf_counter()
    value = work()
    return value, time.perf_counter() - start


def median_seconds(works: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Time the works in turns, so that a busy spell of the machine hits all of them."""
    times = [[timed(work)[1] for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def distance(found: Array, expected: Array) -> float:
    """Give the relative distance in the 2-norm."""
    expected = expected.astype(np.float64)
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))


def require_agreement(what: str, found: Array, expected: Array, tolerance: float) -> float:
    gap = distance(found, expected)
    if not gap <= tolerance:
        raise Disagreement(f"{what} differs from suptomo's by {gap:.2g}, above {tolerance:g}")
    return gap


@dataclass
class Curve:
    """A score, such as the error, against the seconds that it took."""

    label: str
    seconds: list[float] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)

    def add(self, seconds: float, score: float) -> None:
        self.seconds.append(seconds)
        self.scores.append(score)

    def time_to(self, score: float) -> float:
        """Give the time from which the score stays at this or less, or infinity.

        A passing dip does not count, because nobody would know to stop there.
        """
        above = [at for at, each in enumerate(self.scores) if each > score]
        return min(self.seconds[max(above, default=-1) + 1 :], default=math.inf)


class Tracer:
    """Scores the iterates of a run. The time that the scoring takes is left out."""

    def __init__(self, label: str, score: Callable[[Array], float]) -> None:
        self.curve = Curve(label)
        self._score = score
        self._origin = time.perf_counter()

    def __call__(self, x: Array) -> None:
        now = time.perf_counter()
        self.curve.add(now - self._origin, self._score(x))
        self._origin += time.perf_counter() - now


def median_curve(run: Callable[[], Curve], rounds: int) -> Curve:
    """Repeat a run, and give the one whose whole time is the median."""
    return sorted((run() for _ in range(rounds)), key=lambda curve: curve.seconds[-1])[rounds // 2]


def tune(
    score: Callable[[Settings], float], start: Settings, choices: Mapping[str, Sequence[Any]]
) -> tuple[Settings, float]:
    """Find the settings with the lowest score, by changing one at a time until none helps.

    Each setting is tried at all of its choices once. Later rounds go on to neighboring choices.
    """
    known: dict[str, float] = {}

    def remembered(settings: Settings) -> float:
        key = repr(sorted(settings.items()))
        if key not in known:
            found = score(settings)
            known[key] = found if math.isfinite(found) else math.inf
        return known[key]

    best = start
    for name, values in choices.items():
        best = min([best, *({**best, name: value} for value in values)], key=remembered)
    while True:
        before = best
        for name, values in choices.items():
            at = values.index(best[name])
            near = values[max(at - 1, 0) : at + 2]
            best = min([best, *({**best, name: value} for value in near)], key=remembered)
        if best == before:
            return best, remembered(best)
