"""A small neural network for the median and the size of its error.

scikit-learn's fits only squared error, which spikes in load would dominate.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from forecasting.load.peers.inputs import Singles

HIDDEN = (64, 32)
EPOCHS = 4
BATCH = 256
LEARNING_RATE = 3e-3
WEIGHT_DECAY = 0.05
SIZE_WEIGHT = 0.5  # Of the error size's loss beside the median's.
_LOG_SIZE_LIMIT = 4


@dataclass(frozen=True, eq=False)
class Network:
    layers: list[tuple[Singles, Singles]]  # Weights and biases.

    @classmethod
    def fit(cls, inputs: Singles, targets: Singles, random: np.random.Generator) -> Self:
        """Minimise absolute error, and the Laplace deviance of its size, by AdamW (Loshchilov and Hutter, 2019)."""
        sizes = [inputs.shape[1], *HIDDEN, 2]
        values, gradients, means, squares = np.zeros(
            (4, sum((a + 1) * b for a, b in pairwise(sizes))), np.float32
        )
        network, slopes = cls(_views(values, sizes)), _views(gradients, sizes)
        for weights, _ in network.layers:
            weights[:] = random.normal(0, len(weights) ** -0.5, weights.shape)
        network.layers[-1][0][:] *= 0.1  # So that it starts from the profile.
        order = np.concatenate([random.permutation(len(inputs)) for _ in range(EPOCHS)])
        batches = order[: len(order) // BATCH * BATCH].reshape(-1, BATCH)
        for step, rows in enumerate(batches, 1):
            network._backpropagate(inputs[rows], targets[rows], into=slopes)
            means += 0.1 * (gradients - means)
            squares += 0.01 * (gradients * gradients + 1e-16 - squares)
            rate = LEARNING_RATE * min(step / 50, 1) * (1 - step / len(batches))
            values -= rate * (means / np.sqrt(squares) + WEIGHT_DECAY * values)
        return network

    def predict(self, inputs: Singles) -> tuple[Singles, Singles]:
        """Return the median and the expected absolute error."""
        outputs = self._activations(inputs)[-1]
        return outputs[:, 0], _sizes(outputs)

    def _activations(self, inputs: Singles) -> list[Singles]:
        activations = [inputs]
        for depth, (weights, biases) in enumerate(self.layers, 1):
            summed = activations[-1] @ weights + biases
            activations.append(summed if depth == len(self.layers) else np.maximum(summed, 0))
        return activations

    def _backpropagate(self, inputs: Singles, targets: Singles, into: list[tuple[Singles, Singles]]) -> None:
        *activations, outputs = self._activations(inputs)
        errors = outputs[:, 0] - targets
        # Absolute error is rounded off near 0, and one wild reading can raise the size only so far.
        size_slopes = SIZE_WEIGHT * np.maximum(1 - np.abs(errors) / _sizes(outputs), -3)
        slopes = np.stack([(8 * errors).clip(-1, 1), size_slopes], axis=1) / len(inputs)
        for depth in reversed(range(len(self.layers))):
            into[depth][0][:], into[depth][1][:] = activations[depth].T @ slopes, slopes.sum(axis=0)
            if depth:
                slopes = slopes @ self.layers[depth][0].T * (activations[depth] > 0)


def _sizes(outputs: Singles) -> Singles:
    return np.exp(outputs[:, 1].clip(-_LOG_SIZE_LIMIT, _LOG_SIZE_LIMIT))


def _views(flat: Singles, sizes: list[int]) -> list[tuple[Singles, Singles]]:
    """Return the layers as views of one array, so that a step updates them all at once."""
    layers, first = [], 0
    for before, after in pairwise(sizes):
        block = flat[first : first + (before + 1) * after].reshape(before + 1, after)
        layers.append((block[:-1], block[-1]))
        first += block.size
    return layers
