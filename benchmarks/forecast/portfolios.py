"""The portfolios that are measured, and the rule that picks the buildings for slow contestants."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import pandas as pd

from benchmarks.shared import shared_path

TEST_YEARS = {"us": 2017, "uk": 2019}  # The second of each portfolio's two.


@dataclass(frozen=True)
class Portfolio:
    name: str
    folder: Path
    year: int

    @classmethod
    def named(cls, name: str) -> Self:
        return cls(name, shared_path(f"data/portfolios/{name}"), TEST_YEARS[name])

    @property
    def sites(self) -> pd.DataFrame:
        return pd.read_csv(self.folder / "sites.csv", dtype=str)

    def every(self, stride: int, folder: Path) -> Self:
        """Copy the first building of sites.csv, and each `stride`th after it, into a new folder."""
        folder.mkdir()
        sites = self.sites.iloc[::stride]
        sites.to_csv(folder / "sites.csv", index=False)
        for file in sites.file:
            shutil.copyfile(self.folder / file, folder / file)
        return replace(self, folder=folder)
