"""A small neural network for the median, and the spread from it to the p10 and the p90.

scikit-learn's has no quantile loss, and spikes in load would dominate its squared error.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from forecasting.load.bands import TAIL
from forecasting.load.peers.inputs import Singles

HIDDEN = (64, 32)
EPOCHS = 4
BATCH = 256
LEARNING_RATE = 3e-3
WEIGHT_DECAY = 0.05
SPREAD_WEIGHT = 1.5  # Of the tails' loss beside the median's.
_LOG_SPREAD_LIMIT = 4
_SIDES = np.array([1, -1], np.float32)


@dataclass(frozen=True, eq=False)
class Network:
    layers: list[tuple[Singles, Singles]]  # Weights and biases.

    @classmethod
    def fit(cls, inputs: Singles, targets: Singles, random: np.random.Generator) -> Self:
        """Minimise the three quantiles' pinball loss by AdamW (Loshchilov and Hutter, 2019)."""
        sizes = [inputs.shape[1], *HIDDEN, 3]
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
        """Return the median, and in two columns how far the p10 and the p90 lie from it."""
        outputs = self._activations(inputs)[-1]
        return outputs[:, 0], _spreads(outputs)

    def _activations(self, inputs: Singles) -> list[Singles]:
        activations = [inputs]
        for depth, (weights, biases) in enumerate(self.layers, 1):
            summed = activations[-1] @ weights + biases
            activations.append(summed if depth == len(self.layers) else np.maximum(summed, 0))
        return activations

    def _backpropagate(self, inputs: Singles, targets: Singles, into: list[tuple[Singles, Singles]]) -> None:
        *activations, outputs = self._activations(inputs)
        errors = outputs[:, 0] - targets
        spreads = _spreads(outputs)
        outside = errors[:, None] * _SIDES > spreads
        # The root lets quiet hours count too, and absolute error is rounded off near 0.
        spread_slopes = SPREAD_WEIGHT * (np.float32(TAIL) - outside) * np.sqrt(spreads)
        slopes = np.column_stack([(8 * errors).clip(-1, 1), spread_slopes]) / len(inputs)
        for depth in reversed(range(len(self.layers))):
            into[depth][0][:], into[depth][1][:] = activations[depth].T @ slopes, slopes.sum(axis=0)
            if depth:
                slopes = slopes @ self.layers[depth][0].T * (activations[depth] > 0)


def _spreads(outputs: Singles) -> Singles:
    return np.exp(outputs[:, 1:].clip(-_LOG_SPREAD_LIMIT, _LOG_SPREAD_LIMIT))


def _views(flat: Singles, sizes: list[int]) -> list[tuple[Singles, Singles]]:
    """Return the layers as views of one array, so that a step updates them all at once."""
    layers, first = [], 0
    for before, after in pairwise(sizes):
        block = flat[first : first + (before + 1) * after].reshape(before + 1, after)
        layers.append((block[:-1], block[-1]))
        first += block.size
    return layers
