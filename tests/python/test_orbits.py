"""Other orbits than a circle, and scans that are not ideal."""

import pickle

import numpy as np
import pytest
import suptomo
from exact_scans import CONE, GRID, PHOTONS, counts, error, integrals, reconstruct, truth, vectors

TURN = np.arange(60) * 6.0
TOLD = dict(CONE, **GRID, angles=TURN, flat=PHOTONS)
SCAN = counts(vectors(TURN))
JITTER = np.random.default_rng(3).normal(0, 1.2, (60, 2))
# These parts of the shifts would only move the object.
RIGID = np.stack([np.ones(60), np.cos(np.radians(TURN)), np.sin(np.radians(TURN))], 1)
JITTER -= RIGID @ np.linalg.lstsq(RIGID, JITTER, rcond=None)[0]


@pytest.fixture(scope="module")
def usual_error():
    result, codes = reconstruct(SCAN, **TOLD)
    assert not codes
    return error(result.image)


@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize("orbit", [dict(feed=14), dict(lean=25), dict(feed=-9, lean=-10)])
def test_flags_and_vectors_mean_the_manuals_formulas(orbit, parallel):
    angles = np.linspace(20, 700, 9)
    lines = vectors(angles, source=0 if parallel else 60, **orbit)
    exact, shape = integrals(lines, parallel=parallel), dict(GRID, rows=36, rays=40)
    by_flags = suptomo.Projector(angles=angles, **({} if parallel else CONE), **orbit, **shape)
    by_vectors = suptomo.Projector(vectors=lines, cone=not parallel, **shape)
    for projector in (by_flags, by_vectors):
        data = projector.forward(truth())
        assert error(data, exact) < 0.05
        assert error(pickle.loads(pickle.dumps(projector)).forward(truth()), data) < 1e-5


def test_an_orbit_about_another_axis(usual_error):
    lines = vectors(TURN).reshape(-1, 4, 3)[..., [2, 0, 1]].reshape(-1, 12)
    result, codes = reconstruct(counts(lines), vectors=lines, cone=True, flat=PHOTONS, **GRID)
    assert not codes
    assert error(result.image) < 1.5 * usual_error


def test_vectors_count_the_stored_views_and_pixels(usual_error):
    lines = vectors(TURN, shifts=JITTER)
    data = counts(lines * np.repeat([1, 0.5], 6), 72, 84)
    data[7] = 1
    part = dict(bin=2, use_rays="2:84", skip_views="7", flat=PHOTONS)
    result, _ = reconstruct(data, vectors=lines * np.repeat([1, 0.5], 6), cone=True, **part, **GRID)
    assert error(result.image) < 1.5 * usual_error


@pytest.mark.parametrize(
    "method",
    [
        dict(method="paper", first_step=0.01, epsilon=1e-3, algorithm="art"),
        dict(method="asd-pocs"),
        dict(algorithm="sart", epsilon=1e-3),
        dict(algorithm="osem", epsilon=1e-3),
    ],
)
def test_other_methods_do_on_any_orbit_as_on_a_circle(method):
    def error_along(lines):
        options = dict(GRID, vectors=lines, cone=True, max_iterations=12, **method)
        return error(reconstruct(integrals(lines), **options)[0].image)

    on_circle = error_along(vectors(TURN[::2]))
    assert error_along(vectors(TURN[::2], lean=10, shifts=JITTER[::2])) < 1.3 * on_circle < 0.5


def test_fbp_of_a_curved_slice_and_of_a_region():
    image = truth()[14]
    fan = dict(source_distance=30, detector_distance=60, spacing=1, curved=True, size=32, pixel=1)
    fan["angles"] = np.arange(180) * 2.0
    data = suptomo.Projector(rays=80, **fan).forward(image)
    assert error(reconstruct(data, method="fbp", **fan)[0].image, image) < 0.12
    assert error(reconstruct(data, **fan)[0].image, image) < 0.08

    angles = np.arange(120) * 6.0
    helix = dict(TOLD, angles=angles, feed=16, method="fbp")
    data = counts(vectors(angles, feed=16), 22)
    whole = reconstruct(data, **helix)[0].image
    assert error(whole) < 0.2
    part = reconstruct(data, region="4:20,3:13,9:30", **helix)[0].image
    assert error(part, whole[4:20, 3:13, 9:30]) < 0.02


def test_alignment(usual_error):
    data = counts(vectors(TURN, shifts=JITTER))
    assert "alignment" in reconstruct(data, **TOLD)[1]
    result, codes = reconstruct(data, align=True, **TOLD)
    assert not codes
    assert error(result.image) < 1.5 * usual_error
    assert np.std(np.array(result.record["input"]["shifts"])[:, 1:] - JITTER) < 0.1
    assert error(reconstruct(SCAN, align=True, **TOLD)[0].image) <= 1.02 * usual_error


@pytest.mark.parametrize("is_slab", [False, True])
def test_a_tilt_series_with_shifts_and_an_unknown_axis(is_slab):
    angles, random = np.linspace(-60, 60, 41), np.random.default_rng(4)
    shifts = random.normal(0, 2, (41, 2))
    lines = vectors(angles, source=0, shifts=shifts, tilt=7)
    grains = [(random.uniform(-1, 1, 3) * (60, 5, 35), 2.5, 0.04) for _ in range(200 * is_slab)]
    data = integrals(lines, 48, 48, objects=grains, parallel=True)
    data += is_slab * 0.5 / np.cos(np.radians(angles))[:, None, None]
    result, _ = reconstruct(data, angles=angles, joint=True, slice_axis=1, align=True, tilt="auto")
    # In a thin slab, a turn of the axis looks much like shifts of the views.
    assert result.record["geometry"]["tilt"] == pytest.approx(7, abs=1.5 if is_slab else 0.5)
    missed = np.array(result.record["input"]["shifts"])[:, 1:] - shifts
    rigid = np.stack([np.ones(41), np.cos(np.radians(angles)), np.sin(np.radians(angles))], 1)
    assert np.std(missed - rigid @ np.linalg.lstsq(rigid, missed, rcond=None)[0]) < 0.2


def test_the_row_of_the_source_and_the_center_of_a_helix():
    data = counts(vectors(TURN, shifts=(0, -9)), 56)
    assert "center-row" in reconstruct(data, **TOLD)[1]
    found = reconstruct(data, center_row="auto", method="fbp", **TOLD)[0].record["geometry"]
    assert found["center_row"] == pytest.approx(27.5 - 9, abs=1)
    data = counts(vectors(2 * TURN, feed=10, shifts=(2.4, 0)))
    helix = dict(TOLD, angles=2 * TURN, feed=10, center="auto", method="fbp")
    assert reconstruct(data, **helix)[0].record["geometry"]["center"] == pytest.approx(
        21.9, abs=0.15
    )


@pytest.mark.parametrize("order", ["views,rays,rows", "rays,views,rows", "rows,rays,views"])
@pytest.mark.parametrize("horizontal", [False, True])
def test_axes_in_any_order_with_their_flat_field(order, horizontal):
    gains = np.random.default_rng(1).uniform(0.7, 1, (1, 36, 40))
    axes = [["views", "rows", "rays"].index(name) for name in order.split(",")]

    def stored(stack):
        return (stack.transpose(0, 2, 1) if horizontal else stack).transpose(axes)

    options = dict(TOLD, method="fbp", axes=order, horizontal_axis=horizontal)
    expected = reconstruct(SCAN, method="fbp", **TOLD)[0].image
    for flat in (stored(gains), stored(gains).squeeze()):
        result, _ = reconstruct(stored(SCAN * gains), **options | dict(flat=PHOTONS * flat))
        assert error(result.image, expected) < 1e-4


def spoiled(change):
    data = SCAN.copy()
    change(data)
    return data


@pytest.mark.parametrize("method", ["auto", "fbp"])
@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (SCAN.transpose(0, 2, 1), {}, "axes"),
        (SCAN.transpose(1, 0, 2), dict(angles="0:360"), "axes"),
        (spoiled(lambda data: data[20:22].fill(PHOTONS)), {}, "views"),
        (counts(vectors(np.linspace(0, 360, 60))), {}, "angles"),
        (SCAN.clip(0, 22000), dict(flat=22000), "saturated"),
        (SCAN[..., 11:-11], {}, "truncation"),
    ],
)
def test_a_fault_is_named(data, options, code, method):
    assert code in reconstruct(data, method=method, **TOLD | options)[1]


def test_stuck_pixels_and_saturation_are_corrected(usual_error):
    stuck = spoiled(lambda data: data[..., 15].fill(65535))
    assert error(reconstruct(stuck, **TOLD)[0].image) < 1.3 * usual_error
    result, codes = reconstruct(stuck, method="fbp", **TOLD)
    assert codes == {"dead"}
    assert error(result.image) < 1.2 * error(reconstruct(SCAN, method="fbp", **TOLD)[0].image)
    result, codes = reconstruct(SCAN.clip(0, 23000), saturated=23000, **TOLD)
    assert not codes
    assert error(result.image) < 2 * usual_error


def test_counts_without_noise_are_not_taken_for_saturated_or_stuck():
    data = np.round(PHOTONS * np.exp(-integrals(vectors(TURN))))
    assert not reconstruct(data, method="fbp", **TOLD)[1]


def test_fdk_on_too_short_an_arc():
    angles = np.arange(55) * 3.0
    assert (
        "coverage"
        in reconstruct(counts(vectors(angles)), **TOLD | dict(angles=angles, method="fbp"))[1]
    )
