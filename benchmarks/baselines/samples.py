"""The placebo events that are scored: all of a portfolio's, or a seeded draw for the slow methods."""

import random
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import pandas as pd

from benchmarks.shared import shared_path

PORTFOLIOS = ("us", "uk")


@dataclass(frozen=True)
class Placebos:
    name: str
    folder: Path

    @classmethod
    def named(cls, name: str) -> Self:
        return cls(name, shared_path(f"data/portfolios/{name}"))

    @property
    def events_file(self) -> Path:
        return self.folder / "placebo_events.csv"

    @property
    def sites(self) -> pd.DataFrame:
        return pd.read_csv(self.folder / "sites.csv", dtype=str)

    @property
    def events(self) -> pd.DataFrame:
        return pd.read_csv(self.events_file, dtype=str)

    def drawn(self, buildings: int, events: int, seed: int, folder: Path) -> Self:
        """Copy some buildings and events into a new folder. The draw sees no reading and no result."""
        rng, sample = random.Random(seed), replace(self, folder=folder)
        folder.mkdir()
        _spread(self.sites, buildings, rng).to_csv(folder / "sites.csv", index=False)
        _spread(self.events, events, rng).to_csv(sample.events_file, index=False)
        for file in sample.sites.file:
            shutil.copyfile(self.folder / file, folder / file)
        return sample


def _spread(rows: pd.DataFrame, count: int, rng: random.Random) -> pd.DataFrame:
    """Draw one row from each of `count` equal runs, so that no campus or season is missed by chance."""
    count = min(count, len(rows))
    edges = [part * len(rows) // count for part in range(count + 1)]
    return rows.iloc[[rng.randrange(edges[part], edges[part + 1]) for part in range(count)]]
