"""A projector that PyTorch can differentiate through. It needs `pip install torch`.

The gradient of A x is the back-projection, and that of the back-projection is A. Tensors go through
NumPy, so they are copied to the CPU and back.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import suptomo
import torch

Linear = Callable[[np.ndarray], np.ndarray]


class Product(torch.autograd.Function):
    """Apply a linear function of NumPy arrays, whose transpose is known."""

    @staticmethod
    def forward(context: Any, x: torch.Tensor, function: Linear, transpose: Linear) -> torch.Tensor:
        context.functions = transpose, function
        return torch.from_numpy(function(x.detach().cpu().numpy())).to(x)

    @staticmethod
    def backward(context: Any, gradient: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return Product.apply(gradient, *context.functions), None, None


scan = suptomo.simulate(phantom="shepp-logan", size=64, views=40)
projector = suptomo.Projector(**scan.geometry)
data = torch.from_numpy(scan.sinogram)

image = torch.zeros(projector.image_shape, requires_grad=True)
optimizer = torch.optim.Adam([image], lr=0.02)
for _ in range(200):
    optimizer.zero_grad()
    projection = Product.apply(image, projector.forward, projector.back)
    (projection - data).square().sum().backward()
    optimizer.step()
print(suptomo.evaluate(image.detach().numpy(), scan.phantom))
