"""Simulated one-minute readings in three dialects, and how pandas is told to read each."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from buildings.metering.formats.writing import iso_stamps
from forecasting.series.grid import minutes_of

TIMEZONE = "Europe/Berlin"


@dataclass(frozen=True)
class Dialect:
    name: str
    stamp: str  # Slices of an ISO timestamp with an offset.
    header: str
    separator: str = ","
    decimal: str = "."
    pandas_options: dict[str, Any] = field(default_factory=dict)

    def write(self, path: Path, rows: int) -> None:
        moments = minutes_of(pd.date_range("2020-01-01", periods=rows, freq="min", tz=TIMEZONE))
        values = np.random.default_rng(0).uniform(0, 900, rows).tolist()
        # Mixed offsets would leave pandas with text, so the file with offsets is in UTC.
        stamps = iso_stamps(moments, "UTC" if "{iso}" in self.stamp else TIMEZONE)
        with path.open("w", encoding="utf-8") as file:
            file.write(self.header + "\n")
            for iso, value in zip(stamps, values, strict=True):
                stamp = self.stamp.format(
                    iso=iso, year=iso[:4], month=iso[5:7], day=iso[8:10], clock=iso[11:19]
                )
                file.write(f"{stamp}{self.separator}{f'{value:.3f}'.replace('.', self.decimal)}\n")

    def read_with_pandas(self, path: Path) -> pd.DataFrame:
        return pd.read_csv(
            path, sep=self.separator, decimal=self.decimal, parse_dates=[0], **self.pandas_options
        )


DIALECTS = {
    dialect.name: dialect
    for dialect in (
        Dialect("offsets", "{iso}", "timestamp,kw"),
        Dialect("local", "{year}-{month}-{day} {clock}", "timestamp,kw"),
        Dialect(
            "german", "{day}.{month}.{year} {clock}", "Beginn;Verbrauch (kWh)", ";", ",", {"dayfirst": True}
        ),
    )
}
