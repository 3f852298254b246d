"""The user's own parts, in the forms that the binding calls."""

import inspect
from collections.abc import Callable
from typing import Any

from ._arrays import Floats, Numbers, real_array
from ._core import InputError


def checked_function(function: object, name: str) -> Callable[..., Any]:
    if not callable(function):
        raise InputError(f"{name} needs a function, but has {type(function).__name__}: give one")
    return function


def returning_array(function: object, name: str) -> Callable[..., Numbers]:
    call = checked_function(function, name)
    return lambda *arguments: real_array(call(*arguments), name)


def returning_number(function: object, name: str) -> Callable[[Floats], float]:
    call = checked_function(function, name)
    return lambda x: float(call(x))


class OwnCriterion:
    """Any object with value(x) and gradient(x), and perhaps prox(x, weight) and convex."""

    def __init__(self, given: object) -> None:
        self.value = returning_number(getattr(given, "value", None), "the criterion's value")
        self.gradient = returning_array(
            getattr(given, "gradient", None), "the criterion's gradient"
        )
        prox = getattr(given, "prox", None)
        self.prox = None if prox is None else returning_array(prox, "the criterion's prox")
        convex = getattr(given, "convex", False)
        self.convex = bool(convex() if callable(convex) else convex)


def own_iteration(algorithm: object) -> Callable[[Floats], Numbers]:
    """Take a function or an object with apply(x). It returns the next iterate, or changes x."""
    apply = checked_function(getattr(algorithm, "apply", algorithm), "the algorithm")

    def iterate(x: Floats) -> Numbers:
        result = apply(x)
        return x if result is None else real_array(result, "the algorithm's iterate")

    return iterate


def own_perturbation(perturbation: object) -> Callable[[Floats, int], Numbers]:
    """Take a function of x or of (x, k), or an object with such a perturb. It may change x."""
    perturb = checked_function(getattr(perturbation, "perturb", perturbation), "the perturbation")
    try:
        inspect.signature(perturb).bind(None)
        counts = False
    except (TypeError, ValueError):
        counts = True

    def move(x: Floats, iteration: int) -> Numbers:
        result = perturb(x, iteration) if counts else perturb(x)
        return x if result is None else real_array(result, "the perturbed iterate")

    return move
