"""Run a module as `python -m` does, but for no longer than the supervisor lives."""

import os
import runpy
import sys
import threading


def exit_with_supervisor() -> None:
    """Standard input is a pipe from the supervisor, which the system closes however that ends."""
    os.read(0, 1)
    os._exit(1)  # Nothing is lost: the database rolls back, and the sweeper finds the job.


if __name__ == "__main__":
    threading.Thread(target=exit_with_supervisor, daemon=True).start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
