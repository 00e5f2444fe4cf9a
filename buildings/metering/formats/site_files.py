"""Many sites' files, read on several cores."""

import multiprocessing
import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool

from buildings.errors import InputError
from buildings.metering.formats.folder import Site
from buildings.metering.formats.named_columns import NamedColumn
from buildings.metering.formats.site_file import SiteReadings, read_site_file

FILES_A_PROCESS = 8  # Fewer are read sooner than a process is started.
MAX_PROCESSES = 4  # A large file takes 400 MB to read.


def read_site_files(sites: Sequence[Site], columns: Sequence[Sequence[NamedColumn]]) -> list[SiteReadings]:
    """`columns` has each site's further columns. Of several bad files, the first is reported."""
    count = min(os.cpu_count() or 1, MAX_PROCESSES, len(sites) // FILES_A_PROCESS)
    if count < 2:
        return list(map(read_site_file, sites, columns))
    # Forked, since starting Python takes as long as reading thirty files. They leave the database alone.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"))
    try:
        return list(pool.map(read_site_file, sites, columns))
    except BrokenProcessPool:
        raise InputError(
            "Reading the files was cut short, perhaps for lack of memory. Load fewer sites at a time."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
