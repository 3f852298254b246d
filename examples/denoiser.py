"""Plugs scikit-image's non-local means in as the perturbation."""

import numpy as np
import suptomo
from numpy.typing import NDArray
from skimage.restoration import denoise_nl_means


def non_local_means(image: NDArray[np.float32], strength: float) -> NDArray[np.float32]:
    return np.asarray(denoise_nl_means(image, patch_size=5, patch_distance=2, h=strength))


scan = suptomo.simulate(phantom="chest", views=20, rays=128, spacing=0.15, size=96, photons=1e5)
for name, result in [
    ("filtered back-projection", suptomo.reconstruct(scan, method="fbp", filter="hann")),
    ("non-local means", suptomo.reconstruct(scan, denoiser=non_local_means)),
]:
    error = np.sqrt(np.mean(np.square(result.image - np.array(scan.phantom))))
    print(f"{name}: rms error {error:.4f}")
