import numpy as np
import pytest
import suptomo

CONE = dict(cone=True, views=24, rays=48, rows=48, size=48, slices=48, photons=0)


def distance(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


@pytest.fixture(scope="module")
def cone():
    return suptomo.simulate(**CONE)


def test_slabs_and_regions_in_memory(cone):
    whole = suptomo.reconstruct(cone, method="fbp").image
    parts = suptomo.reconstruct(cone, method="fbp", memory=0.0818)
    assert len(parts.record["slabs"]) > 1
    assert distance(parts.image, whole) < 1e-4
    region = np.s_[3:20, 5:, :30]
    assert (
        distance(suptomo.reconstruct(cone, method="fbp", region=region).image, whole[region]) < 1e-4
    )


def test_a_region_of_a_stack(scan):
    stack = scan.sinogram[:, None] * np.arange(1, 5)[:, None]
    whole = suptomo.reconstruct(stack, **scan.geometry).image
    part = suptomo.reconstruct(stack, **scan.geometry, region="1:3,4:30,10:20").image
    assert np.array_equal(part, whole[1:3, 4:30, 10:20])


@pytest.mark.parametrize("is_cone", [True, False])
def test_flat_fields_are_blended_in_time(cone, is_cone):
    scan = cone if is_cone else suptomo.simulate(views=24, rays=48, rows=48, photons=0)
    options = dict(scan.geometry, method="fbp", skip_views=[4, 5])
    before, after = np.random.default_rng(1).uniform(800, 1200, (2, 48, 48))
    later = ((np.arange(24) + 0.5) / 24)[:, None, None]
    counts = np.exp(-scan.sinogram) * (before + later * (after - before)) + 50
    found = suptomo.reconstruct(counts, flat=before + 50, flat_after=after + 50, dark=50, **options)
    assert distance(found.image, suptomo.reconstruct(scan.sinogram, **options).image) < 1e-4


def test_phase_retrieval_serves_rows_and_views_alike(cone):
    phase = dict(paganin=200, energy=25, propagation=0.1, pixel_metres=5e-6)
    geometry = {name: value for name, value in cone.geometry.items() if name != "rays"}
    retrieved = suptomo.read_scan(cone.sinogram, **geometry, **phase)
    assert distance(retrieved.sinogram, cone.sinogram) > 0.02
    expected = suptomo.reconstruct(retrieved, method="fbp").image
    assert distance(suptomo.reconstruct(cone, method="fbp", **phase).image, expected) < 1e-5
    stack = suptomo.read_scan(cone.sinogram, **phase).sinogram
    assert distance(suptomo.read_scan(cone.sinogram, slice=7, **phase).sinogram, stack[:, 7]) < 1e-4


def test_centers_to_leaf_through(scan):
    images = suptomo.center(scan, centers="22.5:25:1")
    assert list(images) == [22.5, 23.5, 24.5]
    assert np.array_equal(
        images[23.5], suptomo.reconstruct(scan, method="fbp", filter="hann").image
    )
