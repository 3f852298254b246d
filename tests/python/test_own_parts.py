import gc
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import suptomo
from skimage.restoration import denoise_tv_chambolle

EXAMPLES = Path(__file__).parents[2] / "examples"


def error_of(result, truth):
    return np.sqrt(np.mean(np.square(result.image - truth)))


class Near:
    def __init__(self, prior, scale=1.0):
        self.prior, self.scale = prior, scale

    def value(self, x):
        assert x.shape == self.prior.shape
        return self.scale * np.sum(np.square(x - self.prior), dtype=float)

    def gradient(self, x):
        return 2 * self.scale * (x - self.prior)


def flatten(image, strength):
    assert strength > 0
    return denoise_tv_chambolle(image, weight=strength)


def test_a_gradient_is_enough_whatever_its_scale(scan):
    errors = [
        error_of(suptomo.reconstruct(scan, criterion=Near(scan.phantom, scale)), scan.phantom)
        for scale in (2.0**-30, 2.0**30)
    ]
    assert errors[0] == pytest.approx(errors[1], rel=0.01)
    assert errors[0] < 0.7 * error_of(suptomo.reconstruct(scan), scan.phantom)


@pytest.mark.parametrize(
    "shape",
    [
        dict(phantom="chest", views=12, rays=64, spacing=0.15, size=32, pixel=0.3),
        dict(cone=True, views=24, rays=48, rows=12),
    ],
    ids=["truncated", "cone"],
)
def test_a_criterion_sees_the_image_that_was_asked_for(shape):
    # The solver's grid is wider in both cases, and packed in the second.
    scan = suptomo.simulate(**shape)
    random = np.random.default_rng(0).normal(0, 0.02, scan.phantom.shape)
    image = suptomo.reconstruct(scan, criterion=Near(scan.phantom + random)).image
    assert np.corrcoef((image - scan.phantom).ravel(), random.ravel())[0, 1] > 0.3


@pytest.mark.parametrize("options", [{}, dict(epsilon=1.5)], ids=str)
def test_a_denoiser_helps(scan, options):
    result = suptomo.reconstruct(scan, denoiser=flatten, **options)
    assert result.summary.status == "compatible"
    plain = suptomo.reconstruct(scan, criterion="none", epsilon=1.5)
    assert error_of(result, scan.phantom) < error_of(plain, scan.phantom)


def test_even_a_harmful_denoiser_ends_compatible(scan, projector):
    def harm(image, strength):
        return np.random.default_rng(0).random(image.shape)

    art = suptomo.algorithm("art", projector, scan.sinogram, relaxation=0.3)
    for result in (
        suptomo.reconstruct(scan, denoiser=harm, epsilon=1),
        suptomo.superiorize(art, denoiser=harm, epsilon=1),
    ):
        assert np.linalg.norm(projector.forward(result.image) - scan.sinogram) <= 1.0001


def test_own_parts_give_what_the_built_in_ones_give(scan, projector):
    tv = suptomo.criterion("tv", projector.image_shape)
    options = dict(epsilon=1.5, steering_steps=2, step_decay=0.98)

    class OwnVariation:
        value, gradient = staticmethod(tv.value), staticmethod(tv.gradient)

    def own_residual(x):
        return np.linalg.norm(projector.forward(x) - scan.sinogram)

    art = suptomo.algorithm("art", projector, scan.sinogram)
    built = suptomo.superiorize(art, "tv", **options)
    whole = suptomo.reconstruct(scan, method="paper", algorithm="art", **options)
    assert np.array_equal(built.image, whole.image)
    own = suptomo.superiorize(art, OwnVariation(), own_residual, **options)
    assert own.summary.iterations == pytest.approx(built.summary.iterations, rel=0.1)
    assert tv.value(own.image) == pytest.approx(tv.value(built.image), rel=0.01)


def test_an_own_algorithm_is_steered_to_the_nearest_point():
    def onto_plane(x):
        x += (3 - x.sum()) / 3

    result = suptomo.superiorize(
        onto_plane,
        Near(np.array([3.0, 0, 3])),
        lambda x: abs(x.sum() - 3),
        start=np.zeros(3),
        method="auto",
        epsilon=1e-5,
    )
    assert result.image == pytest.approx([2, -1, 2], abs=0.01)


def test_parts_keep_alive_what_they_refer_to(scan):
    data = scan.sinogram.copy()
    art = suptomo.algorithm("art", suptomo.Projector(**scan.geometry), data)
    residual = suptomo.residual(suptomo.Projector(**scan.geometry), data)
    data[:] = np.nan
    gc.collect()
    assert residual(suptomo.superiorize(art, None, residual, epsilon=2).image) <= 2


def test_a_part_that_returns_the_wrong_thing_is_named(scan):
    for denoiser, words in [
        (lambda image, strength: None, "denoised image is None"),
        (lambda image, strength: image[1:], r"denoised image has the shape \(39, 40\)"),
        (lambda image, strength: image * np.nan, "denoised image holds NaN"),
    ]:
        with pytest.raises(suptomo.InputError, match=words):
            suptomo.reconstruct(scan, denoiser=denoiser)
    with pytest.raises(suptomo.InputError, match="criterion's value needs a function"):
        suptomo.reconstruct(scan, criterion=object())
    with pytest.raises(suptomo.InputError, match="needs method auto"):
        suptomo.reconstruct(scan, denoiser=flatten, method="fbp")


def run_example(name, *words):
    command = [sys.executable, "-W", "error::UserWarning", EXAMPLES / name, *words]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_the_example_of_a_file(scan, scan_file, tmp_path):
    assert "compatible" in run_example("scan_from_file.py", scan_file, tmp_path / "image.npy")
    assert np.load(tmp_path / "image.npy").shape == scan.phantom.shape


@pytest.mark.parametrize("name", ["own_criterion.py", "denoiser.py"])
def test_an_example_beats_what_it_is_compared_with(name):
    first, second = (float(line.split()[-1]) for line in run_example(name).splitlines())
    assert second < 0.8 * first
