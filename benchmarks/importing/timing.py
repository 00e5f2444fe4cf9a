"""Time both readers on one file, by turns in one process: `python -m benchmarks.importing.timing DIALECT FILE`."""

import json
import sys
import time
from collections.abc import Callable, Sized
from pathlib import Path

from benchmarks.importing.files import DIALECTS, TIMEZONE
from buildings.metering.formats.export import Export
from buildings.metering.formats.options import Options

ROUNDS = 7


def main(dialect: str, path: Path) -> None:
    readers: dict[str, Callable[[], Sized]] = {
        "flexdesk": lambda: Export.at(path, Options(TIMEZONE)).read().series,
        "pandas": lambda: DIALECTS[dialect].read_with_pandas(path),
    }
    seconds: dict[str, list[float]] = {name: [] for name in readers}
    counts = set()
    for _ in range(ROUNDS):
        for name, read in readers.items():
            started = time.process_time()
            counts.add(len(read()))
            seconds[name].append(time.process_time() - started)
    if len(counts) != 1:
        sys.exit(f"The readers disagree on how many rows there are: {sorted(counts)}.")
    print(json.dumps({name: min(each) for name, each in seconds.items()}))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
