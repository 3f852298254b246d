"""Linear systems and programs, beside SciPy."""

import numpy as np
import pytest
import suptomo
from scipy import optimize

SECOND_DIFFERENCES = 2 * np.eye(80) - np.eye(80, k=1) - np.eye(80, k=-1)


def test_a_system_on_which_projections_are_slow():
    result = suptomo.solve(SECOND_DIFFERENCES, np.ones(80))
    assert result.summary.succeeded
    assert result.image == pytest.approx(np.linalg.solve(SECOND_DIFFERENCES, np.ones(80)), rel=1e-3)


@pytest.mark.parametrize(("rows", "width"), [(300, 0.01), (900, 0.004), (900, 0.03)])
def test_noisy_data_are_fitted_near_the_least_residual(rows, width):
    random = np.random.default_rng(rows)
    matrix = np.exp(-(((np.arange(rows)[:, None] / rows - np.arange(200) / 200) / width) ** 2))
    data = matrix @ (random.random(200) * (random.random(200) < 0.3))
    data += 0.01 * random.normal(size=rows)
    result = suptomo.solve(matrix, data)
    assert result.summary.succeeded
    assert result.summary.residual <= 1.55 * optimize.nnls(matrix, data, maxiter=10**5)[1]


def test_a_lower_bound_in_the_way_is_named():
    with pytest.warns(suptomo.SuptomoWarning, match="lower"):
        assert not suptomo.solve(SECOND_DIFFERENCES, -np.ones(80)).summary.succeeded


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_and_the_multipliers_are_those_of_highs(seed):
    random = np.random.default_rng(seed)
    matrix = random.random((30, 45)) ** 3 * 10 ** random.uniform(-2, 2, 45)
    least, cost = random.uniform(1, 3, 30), random.uniform(1, 2, 45) * matrix.mean(0)
    best = optimize.linprog(cost, -matrix, -least)
    result = suptomo.solve(matrix, at_least=least, cost=cost)
    assert 0.99 * best.fun <= result.summary.lower_bound <= best.fun
    assert result.summary.objective <= 1.01 * best.fun
    assert result.multipliers @ least == pytest.approx(best.fun, rel=0.01)
    assert (matrix.T @ result.multipliers <= 1.02 * cost).all()


def test_a_point_that_steering_leaves_far_off_is_doubted_or_finished():
    wedge = dict(at_most=[1, 1], cost=[-1, 0], steered_iterations=20)
    matrix = np.array([[1, -1], [-0.99, 1]])
    with pytest.warns(suptomo.SuptomoWarning, match="optimum"):
        steered = suptomo.solve(matrix, steering_only=True, **wedge)
    assert steered.record["reached_by"] == "superiorization"
    finished = suptomo.solve(matrix, **wedge)
    assert finished.summary.objective == pytest.approx(-200, rel=0.01)
    assert finished.record["reached_by"] == "primal-dual"
    assert finished.record["steered_objective"] > -190
