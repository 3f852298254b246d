import inspect
import pickle

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
import scipy.sparse.linalg
import suptomo


def test_any_real_type_and_order_gives_the_same(scan, projector):
    whole = np.round(np.abs(50 * scan.sinogram))
    expected = suptomo.reconstruct(whole, **scan.geometry, method="fbp").image
    forms = [whole.astype(kind) for kind in ("u1", ">i2", "i8", "f2", ">f8", np.longdouble)]
    forms += [np.asfortranarray(whole), whole[::-1, ::-1].copy()[::-1, ::-1], whole.tolist()]
    for form in forms:
        before = np.array(form)
        assert np.array_equal(
            suptomo.reconstruct(form, **scan.geometry, method="fbp").image, expected
        )
        assert np.array_equal(projector.back(form), projector.back(whole))
        assert np.array_equal(form, before)


def test_a_result_is_not_copied(scan):
    image = suptomo.reconstruct(scan, method="fbp").image
    assert not image.flags.owndata
    assert image.flags.writeable and image.flags.c_contiguous


def test_a_wrong_array_is_refused(scan, projector):
    sinogram, geometry = scan.sinogram, scan.geometry
    masked = np.ma.masked_greater(sinogram, 2)
    for call, words in [
        (lambda: suptomo.reconstruct(sinogram.T, **geometry), "angles"),
        (lambda: suptomo.reconstruct(sinogram.ravel(), **geometry), "shape"),
        (lambda: suptomo.reconstruct(np.stack([sinogram] * 3), **geometry), "angles"),
        (lambda: suptomo.reconstruct(sinogram + 0j, **geometry), "real numbers"),
        (lambda: suptomo.reconstruct(masked, **geometry), "repair"),
        (lambda: suptomo.reconstruct(sinogram, flat=np.ones((48, 2))), "48 rays"),
        (lambda: suptomo.reconstruct(sinogram, angles=[np.nan] * 24), "NaN"),
        (lambda: projector.back(sinogram.T), r"\(48, 24\)"),
        (lambda: projector.forward(scan.phantom.ravel()), r"\(40, 40\)"),
        (lambda: suptomo.solve(projector, sinogram.T), r"\(24, 48\)"),
        (lambda: suptomo.solve(np.eye(4), np.ones(4), shape=(3, 2)), "shape"),
    ]:
        with pytest.raises(ValueError, match=words) as caught:
            call()
        assert caught.type is suptomo.InputError


def test_a_malformed_sparse_matrix_is_refused():
    matrix = scipy.sparse.csr_array(np.eye(3))
    matrix.indices[1] = 7
    with pytest.raises(suptomo.InputError, match="malformed"):
        suptomo.solve(matrix, np.ones(3))


def test_keywords_come_from_the_table(scan):
    assert inspect.signature(suptomo.reconstruct).parameters["step_decay"].default == 0.99995
    assert "max_iterations : int, default 20000" in suptomo.reconstruct.__doc__
    with pytest.raises(suptomo.InputError, match="did you mean 'max_iterations'"):
        suptomo.reconstruct(scan, max_iter=3)
    with pytest.raises(suptomo.InputError, match=r"^first_step would have no effect"):
        suptomo.reconstruct(scan, first_step=3)


def test_files_in_the_working_folder_do_not_describe_an_array(scan, scan_file, monkeypatch):
    monkeypatch.chdir(scan_file.parent)
    assert suptomo.reconstruct(scan.sinogram, method="fbp").image.shape == (48, 48)


def test_scipy_takes_a_projector(scan, projector):
    data = projector.forward(scan.phantom)
    x = scipy.sparse.linalg.lsqr(projector, data.ravel(), iter_lim=200)[0]
    assert np.linalg.norm(projector.matvec(x) - data.ravel()) < 1e-3 * np.linalg.norm(data)
    assert np.array_equal(pickle.loads(pickle.dumps(projector)).forward(scan.phantom), data)


def test_a_volume_s_projector_is_matched_and_solves():
    scan = suptomo.simulate(cone=True, views=30, rays=20, rows=14, photons=0)
    projector = suptomo.Projector(**scan.geometry)
    data = projector.forward(scan.phantom)
    assert np.linalg.norm(data - scan.sinogram) < 0.15 * np.linalg.norm(data)
    back = projector.back(scan.sinogram)
    assert np.vdot(data, scan.sinogram) == pytest.approx(np.vdot(scan.phantom, back), rel=1e-4)
    image = suptomo.solve(projector, data, epsilon=1).image
    assert np.linalg.norm(projector.forward(image) - data) < 1.001


def test_a_plan_from_arrays_is_near_the_linear_program_s_optimum():
    matrix = scipy.sparse.random(80, 20, 0.5, "csr", random_state=3)
    structures = {"Target": np.arange(80) < 20, "Organ": range(20, 80)}
    goals = [
        dict(structure="Target", goal="min", dose=60),
        dict(structure="Organ", goal="mean"),
    ]
    plan = suptomo.plan(matrix, structures, goals)
    best = scipy.optimize.linprog(matrix[20:].mean(0).A1, -matrix[:20], np.full(20, -60))
    assert plan.objective == pytest.approx(best.fun, rel=1e-3)
    assert plan.goals[0]["met"] is True
    d95 = np.percentile(plan.dose[:20], 5)
    assert plan.statistics["Target"]["D95"] == pytest.approx(d95, rel=1e-5)
    assert plan.histograms["Target"][plan.histogram_doses < 59.9].min() == 100

    with pytest.warns(suptomo.SuptomoWarning, match="impossible.*Organ max 1"):
        suptomo.plan(matrix, structures, [*goals, dict(structure="Organ", goal="max", dose=1)])
    with pytest.raises(suptomo.InputError, match="voxel 80"):
        suptomo.plan(matrix, {**structures, "Skin": [80]}, goals)
