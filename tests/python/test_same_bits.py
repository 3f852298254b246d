"""Python and the program give the same bits."""

import h5py
import hdf5plugin
import numpy as np
import pytest
import scipy.sparse
import suptomo

pytestmark = pytest.mark.filterwarnings("ignore::suptomo.SuptomoWarning")


def assert_same(array, file):
    saved = np.load(file)
    assert array.dtype == saved.dtype
    assert np.array_equal(array, saved)


@pytest.mark.parametrize(
    "options",
    [
        {},
        dict(center="auto", every=2, hardening=0.01),
        dict(correct="none"),
        dict(epsilon=0.9, criterion="huber-tv", algorithm="sart"),
        dict(method="paper", max_iterations=60, steering_steps=2, interleave=True),
        dict(method="asd-pocs", max_iterations=60),
        dict(method="exact", max_iterations=60),
        dict(method="map", max_iterations=60),
        dict(method="fbp", filter="hann"),
        dict(blobs=0.5),
    ],
    ids=str,
)
def test_each_method_on_a_slice(program, scan, scan_file, tmp_path, options):
    program("reconstruct", scan_file, out=tmp_path, **options)
    assert_same(suptomo.reconstruct(scan, **options).image, tmp_path / "image.npy")
    assert_same(suptomo.reconstruct(scan_file, **options).image, tmp_path / "image.npy")


@pytest.mark.parametrize(
    ("stack", "options"),
    [
        (dict(cone=True), {}),
        (dict(cone=True), dict(method="fbp")),
        (dict(cone=True), dict(method="paper", max_iterations=5)),
        (dict(cone=True), dict(method="asd-pocs", max_iterations=5)),
        ({}, dict(slice="all")),
        ({}, dict(joint=True, epsilon=5)),
    ],
    ids=str,
)
def test_each_method_on_a_stack(program, tmp_path, stack, options):
    shape = dict(views=20, rays=48, rows=6, **stack)
    program("simulate", out=tmp_path, **shape)
    program("reconstruct", tmp_path / "sinogram.npy", out=tmp_path, **options)
    scan = suptomo.simulate(**shape)
    assert_same(scan.sinogram, tmp_path / "sinogram.npy")
    assert_same(scan.phantom, tmp_path / "phantom.npy")
    assert_same(suptomo.reconstruct(scan, **options).image, tmp_path / "image.npy")
    read = suptomo.read_scan(tmp_path / "sinogram.npy", slice="all")
    assert_same(suptomo.reconstruct(read, **options).image, tmp_path / "image.npy")


@pytest.mark.parametrize("packing", [hdf5plugin.Zstd(), hdf5plugin.Bitshuffle(cname="zstd")])
def test_counts_from_a_compressed_file(tmp_path, packing):
    scan = suptomo.simulate(phantom="chest", views=30, rays=64, spacing=0.3, size=40, flaws="rings")
    flat = np.full((2, 1, 64), scan.flat)
    with h5py.File(tmp_path / "scan.h5", "w") as file:
        file.create_dataset("exchange/data", data=scan.counts[:, None], **packing)
        file["exchange/data_white"] = flat
        file["exchange/theta"] = scan.geometry["angles"]
    read = suptomo.read_scan(tmp_path / "scan.h5")
    assert np.allclose(read.sinogram, -np.log(scan.counts / scan.flat), atol=1e-5)
    assert np.array_equal(read.geometry["angles"], scan.geometry["angles"])
    from_arrays = suptomo.reconstruct(scan.counts, flat=flat[:, 0], angles=scan.geometry["angles"])
    assert np.array_equal(suptomo.reconstruct(tmp_path / "scan.h5").image, from_arrays.image)
    assert "weights" in from_arrays.record["corrections"]


def test_equations_and_inequalities(program, tmp_path):
    random = np.random.default_rng(1)
    matrix = scipy.sparse.random(60, 16, 0.4, "csc", random_state=random)
    data, cost = matrix @ random.random(16), random.random(16)
    scipy.sparse.save_npz(tmp_path / "a.npz", matrix)
    for name, values in dict(b=data, low=data - 0.1, c=cost).items():
        np.save(tmp_path / f"{name}.npy", values)

    program("solve", tmp_path / "a.npz", tmp_path / "b.npy", shape="4x4", epsilon=0.1, out=tmp_path)
    for operator in (matrix, matrix.tocoo(), matrix.toarray(), tmp_path / "a.npz"):
        result = suptomo.solve(operator, data, shape=(4, 4), epsilon=0.1)
        assert_same(result.image, tmp_path / "image.npy")

    files = dict(at_least=tmp_path / "low.npy", cost=tmp_path / "c.npy")
    program("solve", tmp_path / "a.npz", out=tmp_path, **files)
    result = suptomo.solve(matrix, at_least=data - 0.1, at_most=np.inf, cost=cost)
    assert_same(result.image[None], tmp_path / "image.npy")


def test_a_plan(program, tmp_path):
    program("plan", example=True, out=tmp_path)
    case = [
        tmp_path / "case" / name for name in ("matrix.mtx", "structures.csv", "prescription.csv")
    ]
    for plan in (suptomo.plan(example=True), suptomo.plan(*case)):
        assert_same(plan.weights, tmp_path / "weights.npy")
        assert_same(plan.dose, tmp_path / "dose.npy")
