"""A treatment plan's objective against time, beside SupPy and HiGHS."""

import csv
import importlib
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import suptomo
from scipy import io, sparse

from .measure import Array, Curve, Settings, Tracer, require_agreement, timed, tune
from .page import Headline, Section, listed, rounded

TITLE = "A treatment plan"
THREADS = 2
# A plan counts if it misses no limit by more than this many Gy.
ALLOWED_VIOLATION = 0.01
SUPPY_SECONDS = 10


@dataclass(frozen=True)
class Case:
    """Minimize cost · x for x ≥ 0 and lower ≤ matrix x ≤ upper."""

    matrix: Any
    lower: Array
    upper: Array
    cost: Array
    structures: dict[str, Array]
    goals: list[dict[str, str]]

    def violation(self, x: Array) -> float:
        dose = self.matrix @ np.maximum(x, 0)
        return float(max(0, (self.lower - dose).max(), (dose - self.upper).max()))

    def objective(self, x: Array) -> float:
        return float(self.cost @ np.maximum(x, 0))


def example_case() -> Case:
    with tempfile.TemporaryDirectory() as out:
        command = [os.environ["SUPTOMO_PROGRAM"], "plan", "--example", "--out", out]
        subprocess.run(command, check=True, capture_output=True)
        matrix = sparse.csr_array(io.mmread(f"{out}/case/matrix.mtx"))
        voxels, goals = (
            list(csv.DictReader(Path(out, "case", name).read_text().splitlines()))
            for name in ("structures.csv", "prescription.csv")
        )
    structures = {
        name: np.array([int(each["row"]) - 1 for each in voxels if each["structure"] == name])
        for name in dict.fromkeys(each["structure"] for each in voxels)
    }
    lower, upper = np.full(matrix.shape[0], -np.inf), np.full(matrix.shape[0], np.inf)
    shares = np.zeros(matrix.shape[0])
    for goal in goals:
        rows = structures[goal["structure"]]
        if goal["goal"] == "mean":
            shares[rows] += float(goal["weight"] or 1) / len(rows)
        else:
            bounds, tighter = {"min": (lower, np.maximum), "max": (upper, np.minimum)}[goal["goal"]]
            bounds[rows] = tighter(bounds[rows], float(goal["dose"]))
    return Case(matrix, lower, upper, shares @ matrix, structures, goals)


def own_plan(case: Case, **options: Any) -> tuple[Array, float]:
    def once() -> suptomo.Plan:
        return suptomo.plan(case.matrix, case.structures, case.goals, **options)

    plan, seconds = sorted((timed(once) for _ in range(5)), key=lambda run: run[1])[2]
    found = np.array([case.objective(plan.weights)])
    require_agreement("the peers' objective", found, np.array([plan.objective]), 1e-5)
    return plan.weights, seconds


def highs_plan(highspy: Any, case: Case, solver: str) -> tuple[Array, float]:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": THREADS, "solver": solver}.items():
        highs.setOptionValue(name, value)
    matrix, beamlets = case.matrix, len(case.cost)
    highs.addVars(beamlets, np.zeros(beamlets), np.full(beamlets, np.inf))
    highs.changeColsCost(beamlets, np.arange(beamlets), case.cost)
    highs.addRows(
        len(case.lower),
        case.lower,
        case.upper,
        matrix.nnz,
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    _, seconds = timed(highs.run)
    return np.array(highs.getSolution().col_value), seconds


def suppy_plan(case: Case, algorithm: str, **steps: Any) -> tuple[Array, float]:
    """Superiorize until the steps have died away and the limits are met, or until time is up."""
    projections = importlib.import_module("suppy.projections")
    zeros = np.zeros(len(case.cost))
    reached = np.diff(case.matrix.indptr) > 0
    slabs = getattr(importlib.import_module("suppy.feasibility"), algorithm)(
        case.matrix[reached], case.lower[reached], case.upper[reached]
    )
    basic = projections.SequentialProjection(
        [slabs, projections.BoxProjection(zeros, zeros + np.inf)]
    )
    steering = importlib.import_module("suppy.perturbations").PowerSeriesGradientPerturbation(
        lambda x: case.cost @ x, lambda x: case.cost, **steps
    )
    solver = importlib.import_module("suppy.superiorization").Superiorization(basic, steering)
    tracer = Tracer("", case.violation)

    def is_done(x: Array, _: object) -> bool:
        tracer(x)
        return (
            tracer.curve.scores[-1] <= ALLOWED_VIOLATION or tracer.curve.seconds[-1] > SUPPY_SECONDS
        )

    x = solver.solve(zeros.copy(), 10**6, alternative_stopping_criterion=is_done)
    return x, tracer.curve.seconds[-1]


def suppy_plans(section: Section, case: Case) -> dict[str, tuple[Array, float]]:
    def score(settings: Settings) -> float:
        x, _ = suppy_plan(case, **settings)
        # A missed limit counts against a plan, so that the search can find its way to a met one.
        return case.objective(x) + 1e3 * max(0, case.violation(x) - ALLOWED_VIOLATION)

    algorithms = ["SequentialAMSHyperslab", "ExtrapolatedLandweberHyperslab", "SequentialART3plus"]
    best, _ = tune(
        score,
        {"algorithm": algorithms[0], "step_size_modifier": 10, "step_size": 0.95},
        {
            "algorithm": algorithms,
            "step_size": [0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.998],
            "step_size_modifier": [1, 3, 10, 30, 100, 300],
        },
    )
    section.say(f"SupPy gets {SUPPY_SECONDS} s, and is best with {listed(best)}.")
    return {
        "SupPy, default steps": suppy_plan(case, algorithms[0]),
        "SupPy, tuned": suppy_plan(case, **best),
    }


def run(section: Section) -> None:
    case = example_case()
    section.say(
        f"The case of `suptomo plan --example` has {case.matrix.shape[0]} voxels, "
        f"{case.matrix.shape[1]} beamlets and {case.matrix.nnz:,} nonzeros. It is a linear "
        "program, so HiGHS finds the optimum itself, where suptomo proves that it is within 1%. "
        "The peers' times leave out passing the matrix, and suptomo's include that."
    )
    plans = {"suptomo, defaults": own_plan(case)}
    for count in (100, 300, 3000, 10000):
        plans[f"suptomo, {count} steered iterations"] = own_plan(case, steered_iterations=count)
    own_seconds = plans["suptomo, defaults"][1]
    if section.load("suppy"):
        plans |= suppy_plans(section, case)
    highspy = section.load("highspy")
    exact = {
        f"HiGHS, {label}": highs_plan(highspy, case, solver)
        for label, solver in (("defaults", "choose"), ("interior point", "ipm"))
        if highspy
    }
    plans |= exact

    met = [x for x, _ in (exact or plans).values() if case.violation(x) <= ALLOWED_VIOLATION]
    least = min(map(case.objective, met))
    curves: dict[str, Curve] = {}
    rows = []
    for name, (x, seconds) in sorted(plans.items(), key=lambda plan: plan[1][1]):
        program = name.split(",")[0]
        curves.setdefault(program, Curve(program)).add(seconds, case.objective(x))
        excess = case.objective(x) / least - 1
        rows.append(
            [
                name,
                rounded(seconds),
                f"{case.objective(x):.3f}",
                f"{excess:.2%}",
                f"{case.violation(x):.4f}",
            ]
        )
    section.table(["", "seconds", "objective", "above the best", "violation, Gy"], rows)
    highest = max(max(curve.scores) for curve in curves.values())
    section.plot(
        "planning",
        "Objective against time",
        "objective",
        curves.values(),
        (0.97 * least, 1.03 * highest),
    )
    if exact:
        excess = case.objective(plans["suptomo, defaults"][0]) / least - 1
        fastest = min(seconds for _, seconds in exact.values())
        job = f"a plan {excess:.2%} above the optimum"
        section.headlines.append(
            Headline(job, "HiGHS, to the optimum", "time", fastest / own_seconds)
        )
    if "SupPy, tuned" in plans:
        (own, _), (other, seconds) = plans["suptomo, defaults"], plans["SupPy, tuned"]
        job = f"the same plan, for which the peer takes {seconds / own_seconds:.0f} times as long"
        ratio = case.objective(other) / case.objective(own)
        section.headlines.append(Headline(job, "SupPy, tuned", "objective", ratio))
