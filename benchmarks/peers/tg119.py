"""AAPM's TG-119 phantom, with pyRadPlan's dose engine, beside its optimizer, L-BFGS-B and SupPy."""

import importlib
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import suptomo
from scipy import optimize, sparse

from .measure import Array, Tracer, require_agreement, timed
from .page import Headline, Section, rounded

TITLE = "TG-119"
THREADS = 2
BEAMS = {"photons": np.linspace(0, 360, 9, endpoint=False), "protons": np.zeros(1)}
DIRECTIONS = {"photons": "nine directions", "protons": "one direction"}
# The C-shape's published goals: a structure, a percent of it, and the least and the most dose.
GOALS = (("OuterTarget", 95, 50, np.inf), ("OuterTarget", 10, 0, 55), ("Core", 5, 0, 10))
PEER_SECONDS = 90


@dataclass(frozen=True)
class Case:
    """The phantom's own objective: weighted squares of the misses, of organs only above."""

    file: Path
    pieces: tuple[Any, ...]
    course: Any
    structures: dict[str, Array]
    matrix: Any
    wanted: Array
    shares: Array
    least_excess: Array

    def objective_and_gradient(self, x: Array) -> tuple[float, Array]:
        excess = np.maximum(self.matrix @ x - self.wanted, self.least_excess)
        return float(self.shares @ excess**2), 2 * (self.shares * excess) @ self.matrix

    def objective(self, x: Array) -> float:
        return self.objective_and_gradient(np.maximum(x, 0))[0]

    def goal_doses(self, x: Array) -> list[str]:
        """Give each published goal's dose, in bold if it is missed."""
        dose = self.course @ x
        cells = []
        for name, percent, least, most in GOALS:
            found = np.percentile(dose[self.structures[name]], 100 - percent, method="inverted_cdf")
            cells.append(f"{found:.2f}" if least <= round(found, 2) <= most else f"**{found:.2f}**")
        return cells


def make_case(rad: Any, radiation: str, folder: str) -> Case:
    ct, cst = rad.load_tg119()
    angles = BEAMS[radiation]
    pln = (rad.IonPlan if radiation == "protons" else rad.PhotonPlan)(
        radiation_mode=radiation,
        machine="Generic",
        prop_stf={"gantry_angles": angles, "couch_angles": 0 * angles, "bixel_width": 5},
        prop_dose_calc={"dose_grid": {"resolution": dict.fromkeys("xyz", 5)}},
    )
    stf = rad.generate_stf(ct, cst, pln)
    dij = rad.calc_dose_influence(ct, cst, stf, pln)
    file = Path(folder, f"{radiation}.mat")
    rad.save_data({"ct": ct, "cst": cst, "dij": dij, "pln": pln}, file_name=file)
    course = sparse.csr_array(dij.physical_dose.flat[0], dtype=float) * pln.num_of_fractions
    on_grid = cst.apply_overlap_priorities().resample_on_new_ct(ct.resample_to_grid(dij.dose_grid))
    structures = {each.name: each.indices_numpy for each in on_grid.vois}
    terms = [
        (
            each.objectives[0].parameters[0],
            each.objectives[0].priority / len(each.indices_numpy),
            -np.inf if each.voi_type == "TARGET" else 0,
        )
        for each in on_grid.vois
    ]
    of_rows = np.repeat(terms, [len(rows) for rows in structures.values()], 0).T
    matrix = course[np.concatenate(list(structures.values()))]
    return Case(file, (ct, cst, stf, dij, pln), course, structures, matrix, *of_rows)


def lbfgsb_plan(case: Case, aim: float) -> tuple[Array, Tracer]:
    """Scale the columns to one curvature, and run until the aim is reached or time is up."""
    unit = np.maximum(case.shares @ case.matrix**2, 1e-30) ** -0.5
    tracer = Tracer("L-BFGS-B", lambda value: float(value[0]))

    def scaled(x: Array) -> tuple[float, Array]:
        value, gradient = case.objective_and_gradient(unit * x)
        return value, unit * gradient

    def watch(intermediate_result: Any) -> None:
        tracer(np.array([intermediate_result.fun]))
        if intermediate_result.fun <= aim or tracer.curve.seconds[-1] > PEER_SECONDS:
            raise StopIteration

    found = optimize.minimize(
        scaled,
        0 * unit,
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(0, np.inf),
        callback=watch,
        options={"maxiter": 10**6, "maxfun": 10**6, "ftol": 0, "gtol": 0},
    )
    return unit * found.x, tracer


def pyradplan_plan(rad: Any, case: Case) -> Array:
    """Its weights are for the whole course, and all others here for one fraction."""
    weights: Array = rad.fluence_optimization(*case.pieces) / case.pieces[-1].num_of_fractions
    return weights


def suppy_plan(case: Case) -> tuple[Array, float]:
    """With no limits, SupPy's basic algorithm is the projection onto x ≥ 0. Take its best steps."""
    zeros = np.zeros(case.matrix.shape[1])
    length = np.sqrt(len(zeros)) * case.wanted.max() / case.matrix.sum(1).max()

    def run(first_step: float) -> Array:
        basic = importlib.import_module("suppy.projections").BoxProjection(zeros, zeros + np.inf)
        steering = importlib.import_module("suppy.perturbations").PowerSeriesGradientPerturbation(
            case.objective,
            lambda x: case.objective_and_gradient(x)[1],
            step_size=0.99,
            step_size_modifier=first_step,
        )
        solver = importlib.import_module("suppy.superiorization").Superiorization(basic, steering)
        x: Array = solver.solve(zeros.copy(), 300, alternative_stopping_criterion=lambda *_: False)
        return np.maximum(x, 0)

    runs = [timed(lambda step=share * length: run(step)) for share in (0.1, 1)]  # type: ignore[misc]
    return min(runs, key=lambda each: case.objective(each[0]))


def published_goals_plan(case: Case) -> suptomo.Plan:
    lines = [
        {"structure": name, "goal": "min-volume" if least else "max-volume"}
        | {"dose": least or most, "volume": percent}
        for name, percent, least, most in GOALS
    ]
    return suptomo.plan(case.file, prescription=[*lines, {"structure": "BODY", "goal": "mean"}])


def compare(section: Section, rad: Any, radiation: str, case: Case) -> None:
    own = suptomo.plan(case.file)
    found = np.array([case.objective(own.weights)])
    require_agreement("the peers' objective", found, np.array([own.objective]), 1e-4)
    bound = own.summary.lower_bound or np.nan
    section.say(
        f"**With {radiation}** from {DIRECTIONS[radiation]}, there are {case.matrix.shape[1]:,} "
        f"beamlets and {case.matrix.nnz:,} nonzeros. suptomo proves that no plan is below "
        f"{bound:.2f}. Its superiorization alone reaches {own.record['steered_objective']:.2f}."
    )
    weights, tracer = lbfgsb_plan(case, own.objective)
    times, values = np.array(tracer.curve.seconds), np.array(tracer.curve.scores)
    plans = {
        "suptomo": (own.weights, own.summary.seconds),
        "SciPy's L-BFGS-B": (weights, times[-1]),
        "pyRadPlan's optimizer, defaults": timed(lambda: pyradplan_plan(rad, case)),
    }
    if section.load("suppy"):
        plans["SupPy, the better of two step sizes"] = suppy_plan(case)
    limited = published_goals_plan(case)
    rows = [
        [name, rounded(seconds), f"{case.objective(x):.2f}", *case.goal_doses(x)]
        for name, (x, seconds) in plans.items()
    ]
    rows.append(
        [
            "suptomo, with the three goals as limits",
            rounded(limited.summary.seconds),
            "",
            *case.goal_doses(limited.weights),
        ]
    )
    section.table(["", "seconds", "objective", "D95 ≥ 50", "D10 ≤ 55", "core's D5 ≤ 10"], rows)
    near = times[values <= 1.005 * min(values.min(), own.objective)]
    section.say(
        f"L-BFGS-B is within 0.5% of the best plan after {rounded(near.min(initial=np.inf))} s."
    )
    peer = (
        "L-BFGS-B, to the same objective"
        if values.min() <= own.objective
        else "L-BFGS-B, cut off above it"
    )
    section.headlines.append(
        Headline(f"TG-119 with {radiation}", peer, "time", times[-1] / own.summary.seconds)
    )


def run(section: Section) -> None:
    rad = section.load("pyRadPlan")
    if not rad:
        return
    section.say(
        "The phantom and its objective are pyRadPlan's, on a grid of 5 mm. That objective does not "
        "aim at the goals that Task Group 119 has published for the C-shape, whose doses are given "
        "in Gy, without interpolating between voxels, and in bold if they are missed. All times "
        "leave out reading the case. suptomo's include its proof. SciPy's products use one thread."
    )
    with tempfile.TemporaryDirectory() as folder:
        for radiation in BEAMS:
            compare(section, rad, radiation, make_case(rad, radiation, folder))
