import pickle

import numpy as np
import pytest
import scipy.ndimage
import scipy.sparse
import suptomo
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from skimage.data import shepp_logan_phantom
from skimage.restoration import denoise_tv_chambolle


def error_of(result, truth):
    return suptomo.evaluate(result, truth)["error"]


def matrix_of(projector):
    rows = (projector.rmatvec(unit) for unit in np.eye(projector.shape[0]))
    return scipy.sparse.csr_array(np.array(list(rows)))


def test_an_own_art_ends_at_the_librarys_tv(scan, projector):
    rows = [
        (row, value)
        for row, value in zip(matrix_of(projector).toarray(), scan.sinogram.ravel(), strict=True)
        if row.any()
    ]

    def art(image):
        x = image.ravel()
        for row, value in rows:
            x += (value - row @ x) / (row @ row) * row
        return np.maximum(x, 0).reshape(image.shape)

    library = suptomo.reconstruct(scan, correct="none")
    own = suptomo.superiorize(
        art,
        "tv",
        suptomo.residual(projector, scan.sinogram),
        start=np.zeros(projector.image_shape),
        method="auto",
        epsilon=library.summary.epsilon,
    )
    assert own.summary.succeeded and own.image.min() >= 0
    assert own.history["tv"][-1] == pytest.approx(library.summary.tv, rel=0.03)


def test_exact_constraints_are_still_met_under_a_criterion_with_a_prox():
    known = np.random.default_rng(0).random((12, 12)) < 0.3
    truth = np.tril(np.ones((12, 12)))
    result = suptomo.superiorize(
        lambda x: np.where(known, truth, x),
        "tv",
        lambda x: np.abs(x - truth)[known].max(),
        start=np.zeros((12, 12)),
        method="auto",
        epsilon=1e-5,
    )
    assert result.summary.succeeded
    assert result.history["tv"][-1] <= suptomo.evaluate(truth)["tv"]


def test_a_loop_of_apply_and_a_perturbation_are_the_same(scan, projector):
    art = suptomo.algorithm("art", projector, scan.sinogram, relaxation=0.3)
    x = start = np.full(projector.image_shape, 0.1, np.float32)
    for k in range(5):
        x = art.apply(x * np.float32(1 - 0.5**k))
    with pytest.warns(suptomo.SuptomoWarning):
        result = suptomo.superiorize(
            art,
            perturbation=lambda x, k: x * np.float32(1 - 0.5**k),
            start=start,
            epsilon=0,
            max_iterations=5,
        )
    assert np.array_equal(result.image, x)
    assert result.history["iteration"].tolist() == [0, 1, 2, 3, 4, 5]
    assert result.history["proximity"][0] == suptomo.residual(projector, scan.sinogram)(start)


def test_a_history_ends_with_the_summary(scan):
    for options in ({}, dict(method="asd-pocs"), dict(method="fbp")):
        result = suptomo.reconstruct(scan, **options)
        assert result.history["iteration"][-1] == result.summary.iterations
        assert result.history["tv"][-1] == pytest.approx(result.summary.tv)


@pytest.mark.parametrize("shape", [(30, 20), (8, 9, 10)], ids=str)
def test_prox_is_the_minimizer(shape):
    noisy = np.random.default_rng(2).random(shape)
    tv = suptomo.criterion("tv", shape)

    def objective(x):
        return np.sum(np.square(x - noisy)) / 2 + 0.1 * tv.value(x)

    other = denoise_tv_chambolle(noisy, weight=0.1, eps=1e-8, max_num_iter=3000)
    assert objective(tv.prox(noisy, 0.1)) <= 1.001 * objective(other)


@pytest.mark.parametrize("algorithm", [None, "art", "sirt", "cg"])
def test_a_linear_operator_does_what_its_matrix_does(scan, projector, algorithm):
    matrix = matrix_of(projector)
    options = dict(shape=projector.image_shape, epsilon=1.5)
    found = suptomo.solve(
        aslinearoperator(matrix), scan.sinogram.ravel(), algorithm=algorithm, **options
    )
    stored = suptomo.solve(
        matrix, scan.sinogram.ravel(), algorithm=algorithm or "landweber", **options
    )
    assert found.summary.succeeded and error_of(found, stored.image) < 0.01


def test_a_blur_is_undone_from_its_products_alone(scan):
    calls = []

    def blur(x):
        calls.append(1)
        return scipy.ndimage.gaussian_filter(x.reshape(40, 40), 1, mode="constant").ravel()

    data = blur(scan.phantom) + np.random.default_rng(0).normal(0, 0.002, 1600)
    result = suptomo.solve(
        LinearOperator((1600, 1600), blur, blur), data, shape=(40, 40), epsilon=0.08
    )
    assert error_of(result, scan.phantom) < 0.6 * error_of(data.reshape(40, 40), scan.phantom)
    assert len(calls) < 1600
    for back, words in [(None, "no rmatvec"), (lambda y: 2 * blur(y), "not the transpose")]:
        with pytest.raises(suptomo.InputError, match=words):
            suptomo.solve(LinearOperator((1600, 1600), blur, back), data)


def test_a_matrix_on_a_volume_gets_the_projectors_tv():
    scan = suptomo.simulate(cone=True, size=10, views=8)
    projector = suptomo.Projector(**scan.geometry)
    options = dict(
        algorithm="landweber", epsilon=0.1 * np.linalg.norm(scan.sinogram), start=scan.phantom
    )
    direct = suptomo.solve(projector, scan.sinogram, **options)
    stored = suptomo.solve(
        matrix_of(projector), scan.sinogram.ravel(), shape=(10, 10, 10), **options
    )
    assert error_of(stored, direct.image) < 0.03
    assert stored.summary.tv == pytest.approx(suptomo.evaluate(stored)["tv"])
    assert direct.history["tv"][0] == pytest.approx(suptomo.evaluate(scan.phantom)["tv"])


@pytest.mark.parametrize("size", [48, 96])
def test_a_mild_denoiser_does_not_stall_on_rings(size):
    def blur(x, strength):
        p = np.pad(x, 1, mode="edge")
        return (x + p[:-2, 1:-1] + p[2:, 1:-1] + p[1:-1, :-2] + p[1:-1, 2:]) / 5

    scan = suptomo.simulate(
        phantom="chest",
        size=size,
        views=40,
        rays=size,
        spacing=18.236 / size,
        photons=1e5,
        flaws="rings",
    )
    assert error_of(suptomo.reconstruct(scan, denoiser=blur), scan.phantom) < 0.12


def test_a_projector_takes_threads(scan, projector):
    single = pickle.loads(pickle.dumps(suptomo.Projector(threads=1, **scan.geometry)))
    assert np.array_equal(single.forward(scan.phantom), projector.forward(scan.phantom))
    with pytest.raises(suptomo.InputError, match="takes no callback"):
        suptomo.Projector(callback=print, **scan.geometry)


def test_shepp_logan_is_scikit_images():
    ours = suptomo.simulate(phantom="shepp-logan", size=400, views=1, photons=0).phantom
    assert np.mean(np.abs(ours - shepp_logan_phantom()) > 0.01) < 0.03
