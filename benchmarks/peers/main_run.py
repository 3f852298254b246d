"""An iteration of the paper's main run, beside SupPy."""

import importlib
from functools import partial
from typing import Any

import numpy as np
import suptomo
from scipy import sparse

from .measure import Array, Curve, Tracer, median_curve, require_agreement, timed
from .page import Headline, Section, rounded
from .scans import Slice, simulated

TITLE = "The paper's main run"
THREADS = 2
ITERATIONS = 40
STEERING_STEPS = 20
STEP_DECAY = 0.99995


def view_matrix(scan: Slice, angle: float) -> Any:
    """Give the lengths of one view's rays in the pixels. No pixel may meet two rays."""
    size, rays = len(scan.truth), scan.sinogram.shape[1]
    at = (np.arange(size) - (size - 1) / 2) * scan.pixel
    place = (at[None, :] * np.cos(angle) - at[:, None] * np.sin(angle)).ravel()
    ray = np.rint(place / scan.spacing + (rays - 1) / 2).astype(np.int32)
    away = np.abs(place - (ray - (rays - 1) / 2) * scan.spacing) / scan.pixel
    narrow, wide = sorted(np.abs([np.cos(angle), np.sin(angle)]))
    share = np.clip(((wide + narrow) / 2 - away) / max(narrow, 1e-9), 0, 1)
    met = np.flatnonzero(share > 1e-9).astype(np.int32)
    weights = share[met] * scan.pixel / wide
    return sparse.csr_array((weights, (ray[met], met)), shape=(rays, size * size))


def differences(x: Array) -> tuple[Array, Array, Array]:
    image = x.reshape(round(x.size**0.5), -1)
    across, down = image[:-1, :-1] - image[:-1, 1:], image[:-1, :-1] - image[1:, :-1]
    return across, down, np.sqrt(across * across + down * down)


def variation(x: Array) -> float:
    return float(differences(x)[2].sum(dtype=np.float64))


def variation_gradient(x: Array) -> Array:
    """Give the paper's nonascending direction, which is 0 where a term has no derivative."""
    across, down, root = differences(x)
    root[root < 1e-20] = np.nan
    across /= root
    down /= root
    gradient = np.zeros((len(root) + 1,) * 2, x.dtype)
    gradient[:-1, :-1] = across + down
    gradient[:-1, 1:] -= across
    gradient[1:, :-1] -= down
    gradient[np.isnan(gradient)] = 0
    return gradient.ravel()


def efficient_order(count: int) -> list[int]:
    """Order the views as Herman and Meyer do, for a count whose prime factors are 2, 3 and 5."""
    order = [0]
    for factor in (2, 3, 5):
        while count % factor == 0:
            count //= factor
            order = [view + digit * count for digit in range(factor) for view in order]
    return order


def suppy_algorithm(scan: Slice, tuned: bool) -> Any:
    """Build the algorithm R: the mean projection on each view's rays in turn, and then x ≥ 0."""
    feasibility = importlib.import_module("suppy.feasibility")
    projections = importlib.import_module("suppy.projections")
    dtype = np.float32 if tuned else np.float64
    matrices, data = [], []
    for view in efficient_order(len(scan.radians)):
        matrix = view_matrix(scan, scan.radians[view]).astype(dtype)
        crossing = np.flatnonzero(np.diff(matrix.indptr))
        matrices.append(matrix[crossing])
        data.append(scan.sinogram[view, crossing].astype(dtype))
    if tuned:
        parts = list(map(feasibility.SimultaneousKaczmarzMethod, matrices, data))
        for part in parts:
            part.weights = part.weights.astype(dtype)
    else:
        views = np.repeat(np.arange(len(data)), [len(each) for each in data])
        weights = [(views == view) / len(each) for view, each in enumerate(data)]
        whole = sparse.vstack(matrices, format="csr")
        parts = [feasibility.BlockIterativeKaczmarz(whole, np.concatenate(data), weights)]
    zeros = np.zeros(scan.truth.size, dtype)
    box = projections.BoxProjection(zeros, np.full_like(zeros, np.inf), proximity_flag=False)
    return projections.SequentialProjection([*parts, box])


def suppy_curve(label: str, algorithm: Any, start: Array) -> Curve:
    steering = importlib.import_module("suppy.perturbations").PowerSeriesGradientPerturbation(
        variation,
        variation_gradient,
        n_red=STEERING_STEPS,
        step_size=STEP_DECAY,
        bypass_objective_decrease=True,
    )
    solver = importlib.import_module("suppy.superiorization").Superiorization(algorithm, steering)
    tracer = Tracer(label, variation)
    solver.solve(start.copy(), ITERATIONS, alternative_stopping_criterion=lambda x, _: tracer(x))
    return tracer.curve


def own_curve(scan: Slice) -> Curve:
    tracer = Tracer("suptomo", variation)
    suptomo.reconstruct(
        scan.sinogram,
        **scan.geometry,
        method="paper",
        max_iterations=ITERATIONS,
        callback=lambda iteration: tracer(iteration.image),
    )
    return tracer.curve


def seconds_per_iteration(curve: Curve) -> float:
    return float(np.median(np.diff(curve.seconds)))


def run(section: Section) -> None:
    section.say(
        f"These are the first {ITERATIONS} iterations, in each of which both programs measure the "
        "residual. SupPy takes TV and its gradient from the user, so those are written in NumPy. "
        "It uses one thread. It would test a step against the last step's TV, and not against the "
        "iterate's, and so reject many more. It is spared its tests, while suptomo makes them. "
        "Without steering the two must agree, which is checked after three iterations."
    )
    if not section.load("suppy"):
        return
    scan = simulated()
    unsteered = suptomo.reconstruct(
        scan.sinogram, **scan.geometry, method="paper", criterion="none", max_iterations=3
    ).image
    ours = median_curve(partial(own_curve, scan), rounds=5)
    own_time = seconds_per_iteration(ours)
    rows = [
        [
            "suptomo",
            rounded(ours.seconds[0]),
            rounded(1e3 * own_time),
            "1",
            f"{ours.scores[-1]:.0f}",
            "",
        ]
    ]
    ratios = []
    for label, tuned in (
        ("SupPy's `BlockIterativeKaczmarz`", False),
        ("SupPy with a matrix for each view, in single precision", True),
    ):
        algorithm, setup = timed(partial(suppy_algorithm, scan, tuned))
        start = np.zeros(scan.truth.size, np.float32 if tuned else np.float64)
        third = algorithm.step(algorithm.step(algorithm.step(start.copy())))
        gap = require_agreement(label, third, unsteered.ravel(), 1e-3)
        curve = suppy_curve(label, algorithm, start)
        time = seconds_per_iteration(curve)
        ratios.append(time / own_time)
        times = map(rounded, (setup, 1e3 * time, ratios[-1]))
        rows.append([label, *times, f"{curve.scores[-1]:.0f}", f"{gap:.1g}"])
    titles = ["set-up, s", "an iteration, ms", "over suptomo's", "last TV", "distance unsteered"]
    section.table(["", *titles], rows)
    section.headlines.append(Headline("an iteration of the main run", "SupPy", "time", min(ratios)))
