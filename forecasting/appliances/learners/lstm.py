"""An LSTM over the filtered window, then two dense layers that also see the other inputs."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch

from forecasting.appliances.horizons import Parameters
from forecasting.appliances.learners import Predictor, Space
from forecasting.appliances.packing import packed, unpacked
from forecasting.appliances.windows import WINDOW_COLUMNS
from forecasting.series.grid import Floats

SPACE: Space = {"units": (16, 8, 32), "learning_rate": (0.01, 0.003, 0.02), "dropout": (0.1, 0.0, 0.3)}
STEPS = 300
BATCH_ROWS = 96
DENSE_UNITS = 32
_FARTHEST = 6  # Standard deviations. A network runs wild on inputs unlike any that it has seen.


class Network(torch.nn.Module):
    def __init__(self, columns: int, leads: int, units: int, dropout: float = 0) -> None:
        super().__init__()
        self.memory = torch.nn.LSTM(1, units, batch_first=True)
        self.dense = torch.nn.Sequential(
            torch.nn.Linear(units + columns - WINDOW_COLUMNS, DENSE_UNITS),
            torch.nn.ReLU(),
            torch.nn.Dropout(dropout),
            torch.nn.Linear(DENSE_UNITS, leads),
        )

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        states, _ = self.memory(inputs[:, :WINDOW_COLUMNS, None])
        return self.dense(torch.cat([states[:, -1], inputs[:, WINDOW_COLUMNS:]], dim=1))


def fit(inputs: Floats, targets: Floats, parameters: Parameters, effort: float, seed: int) -> bytes:
    centres, spreads = inputs.mean(axis=0), np.maximum(inputs.std(axis=0), 1e-6)
    scaled, wanted = _scaled(inputs, centres, spreads).float(), torch.tensor(targets).float()
    sizes, steps = (inputs.shape[1], targets.shape[1], parameters["units"]), max(round(STEPS * effort), 1)
    with _alone(seed):
        network = Network(*sizes, parameters["dropout"])
        optimiser = torch.optim.AdamW(network.parameters(), parameters["learning_rate"], weight_decay=0.1)
        schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
        for rows in torch.randint(len(scaled), (steps, BATCH_ROWS)):
            optimiser.zero_grad()
            torch.nn.functional.mse_loss(network(scaled[rows]), wanted[rows]).backward()
            optimiser.step()
            schedule.step()
    weights = {name: tensor.numpy() for name, tensor in network.state_dict().items()}
    return packed(sizes=sizes, centres=centres, spreads=spreads, **weights)


def load(blob: bytes) -> Predictor:
    arrays = unpacked(blob)
    with _alone(0):
        # In single precision, a row's answer would vary with the other rows in its batch.
        network = Network(*arrays["sizes"].tolist()).double().eval()
    network.load_state_dict({name: torch.tensor(arrays[name]) for name in network.state_dict()})

    def predict(inputs: Floats) -> Floats:
        with _alone(0), torch.no_grad():
            return np.asarray(network(_scaled(inputs, arrays["centres"], arrays["spreads"])).numpy())

    return predict


def _scaled(inputs: Floats, centres: Floats, spreads: Floats) -> torch.Tensor:
    return torch.tensor(np.clip((inputs - centres) / spreads, -_FARTHEST, _FARTHEST))


@contextmanager
def _alone(seed: int) -> Iterator[None]:
    """Work on one thread and from a seed, and leave both as they were."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)
