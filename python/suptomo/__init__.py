"""Superiorization for computed tomography and radiotherapy planning.

    scan = suptomo.simulate(views=60)
    result = suptomo.reconstruct(scan.sinogram, **scan.geometry)

Keywords are the program's flags, with _ for -. Angles are in degrees.
"""

from ._core import InputError
from ._core import version as __version__
from ._experiments import Experiment, experiment
from ._operators import Projector
from ._parts import algorithm, criterion, residual, superiorize
from ._plans import Plan, plan
from ._results import Iteration, Result, Summary, SuptomoWarning
from ._runs import Scan, center, evaluate, read_scan, reconstruct, save, simulate, solve

__all__ = [
    "Experiment",
    "InputError",
    "Iteration",
    "Plan",
    "Projector",
    "Result",
    "Scan",
    "Summary",
    "SuptomoWarning",
    "__version__",
    "algorithm",
    "center",
    "criterion",
    "evaluate",
    "experiment",
    "plan",
    "read_scan",
    "reconstruct",
    "residual",
    "save",
    "simulate",
    "solve",
    "superiorize",
]
