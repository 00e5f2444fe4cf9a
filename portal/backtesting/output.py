"""A backtest's CSV file and its table of accuracy."""

import csv
import math
import os
import statistics
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from buildings.errors import InputError
from buildings.metering.formats.writing import iso_stamps
from forecasting.load.backtest import Rows
from forecasting.load.metrics import Accuracy
from forecasting.series.grid import Floats

HEADER = "site,origin,timestamp,kw,p10,p90,model\n"


@contextmanager
def whole_file(path: Path) -> Iterator[TextIO]:
    """Open a file that takes the place of `path` only once it is complete."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --out the name of a file.")
    direct = path.is_symlink() or (path.exists() and not path.is_file())  # Such as /dev/stdout.
    draft = path if direct else path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        if not direct:
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another --out.") from error
    finally:
        if not direct and draft.exists():
            draft.unlink()


def write_rows(file: TextIO, site: str, rows: Rows, timezone: str) -> None:
    columns = (
        [site] * len(rows.kw),  # As it is, even if it starts like a formula: scripts join on it.
        iso_stamps(rows.origin_minutes, timezone),
        iso_stamps(rows.start_minutes, timezone),
        *(numbers(kw) for kw in (rows.kw, rows.p10_kw, rows.p90_kw)),
        rows.models.tolist(),
    )
    csv.writer(file, lineterminator="\n").writerows(zip(*columns, strict=True))


def numbers(kw: Floats) -> list[str]:
    return ["" if math.isnan(value) else f"{value:z.5f}".rstrip("0").rstrip(".") for value in kw.tolist()]


def accuracy_table(sites: dict[str, Accuracy]) -> str:
    lines = [["site", "intervals", "MAE kW", "persistence", "ratio", "bias kW", "under p10", "over p90"]]
    for site, figures in sites.items():
        amounts = (figures.mae_kw, figures.persistence_mae_kw, figures.ratio, figures.bias_kw)
        shares = (figures.below_p10, figures.above_p90)
        cells = [*(_cell(number, "z.3f") for number in amounts), *(_cell(share, ".1%") for share in shares)]
        lines.append([site, str(figures.intervals), *cells])
    ratios = [figures.ratio for figures in sites.values() if figures.ratio > 0]
    mean_ratio = statistics.geometric_mean(ratios) if ratios else math.nan
    lines.append(["geometric mean", "", "", "", _cell(mean_ratio, ".3f"), "", "", ""])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in lines
    )


def _cell(number: float, style: str) -> str:
    return "-" if math.isnan(number) else format(number, style)
