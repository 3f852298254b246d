"""Exact scans of balls along any vectors, which owe nothing to the library's projectors."""

import warnings

import numpy as np
import suptomo

PHOTONS = 30000
GRID = dict(size=32, slices=28, pixel=1)
CONE = dict(cone=True, source_distance=60, detector_distance=120, spacing=2)


def balls(seed=5):
    """Each is a middle, a radius and a density."""
    random = np.random.default_rng(seed)
    inner = [(random.uniform(-6, 6, 3), random.uniform(1.5, 3.5), 0.04) for _ in range(10)]
    return [(np.array([1.0, -1, 0]), 12.5, 0.03), *inner]


def truth(objects=None, size=32, slices=28):
    def fine(count):
        return (np.arange(3 * count) + 0.5) / 3 - count / 2

    z, y, x = np.meshgrid(-fine(slices), -fine(size), fine(size), indexing="ij", sparse=True)
    volume = sum(
        density * ((x - at[0]) ** 2 + (y - at[1]) ** 2 + (z - at[2]) ** 2 < radius**2)
        for at, radius, density in objects or balls()
    )
    return volume.reshape(slices, 3, size, 3, size, 3).mean((1, 3, 5))


def vectors(degrees, *, source=60, lean=0, feed=0, shifts=(0, 0), tilt=0):
    """The manual's formulas. Without a source, the rays are parallel and one apart."""
    turn, lean, tilt = np.radians(degrees)[:, None], np.radians(lean), np.radians(tilt)
    up = np.array([0, 0, 1])
    along = np.hstack([np.cos(turn), np.sin(turn), 0 * turn])
    ahead = np.cos(lean) * np.cross(up, along) - np.sin(lean) * up
    down = np.cross(ahead, along)
    along, down = (
        np.cos(tilt) * along + np.sin(tilt) * down,
        np.cos(tilt) * down - np.sin(tilt) * along,
    )
    lift = up * feed * (turn - (turn[0] + turn[-1]) / 2) / (2 * np.pi)
    pitch, shifts = 2 if source else 1, np.broadcast_to(shifts, (len(turn), 2))
    middle = lift + source * ahead - pitch * (shifts[:, :1] * along + shifts[:, 1:] * down)
    return np.hstack(
        [lift - source * ahead if source else ahead, middle, pitch * along, pitch * down]
    )


def integrals(lines, rows=36, rays=40, *, objects=None, parallel=False):
    first, middle, to_ray, to_row = np.moveaxis(lines.reshape(-1, 4, 1, 1, 3), 1, 0)
    down, across = np.ogrid[:rows, :rays]
    pixel = middle + (across - (rays - 1) / 2)[..., None] * to_ray
    pixel = pixel + (down - (rows - 1) / 2)[..., None] * to_row
    way = first if parallel else pixel - first
    way = way / np.linalg.norm(way, axis=-1, keepdims=True)
    return sum(
        2 * density * np.sqrt(np.maximum(radius**2 - (np.cross(pixel - at, way) ** 2).sum(-1), 0))
        for at, radius, density in objects or balls()
    )


def counts(lines, *shape, **options):
    means = PHOTONS * np.exp(-integrals(lines, *shape, **options))
    return np.random.default_rng(2).poisson(means).astype("u2")


def reconstruct(data, **options):
    """Give the result, and the codes of its warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", suptomo.SuptomoWarning)
        result = suptomo.reconstruct(data, **options)
    return result, {warning["code"] for warning in result.record["warnings"]}


def error(image, expected=None):
    expected = truth() if expected is None else expected
    return np.linalg.norm(image - expected) / np.linalg.norm(expected)
