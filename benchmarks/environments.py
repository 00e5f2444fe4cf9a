"""An environment for each peer, since their requirements differ from the product's."""

import os
import shutil
import subprocess
from pathlib import Path

from filelock import FileLock

from benchmarks.errors import BenchmarkError
from benchmarks.processes import ROOT, measure, progress

ENVIRONMENTS = ROOT / "benchmarks" / ".environments"


def environment(name: str, requirements: Path, version: str) -> Path:
    """Return the Python of an environment that holds these requirements, made first if need be."""
    folder = ENVIRONMENTS / name
    python, installed = folder / "bin" / "python", folder / "requirements.txt"
    ENVIRONMENTS.mkdir(exist_ok=True)
    with FileLock(ENVIRONMENTS / f"{name}.lock"):
        if not (python.exists() and installed.exists() and installed.read_text() == requirements.read_text()):
            base = find_python(version)
            progress(f"Installing {name} in {folder}")
            measure(base, "-m", "venv", "--clear", folder)
            measure(python, "-m", "pip", "install", "--quiet", "--requirement", requirements)
            shutil.copyfile(requirements, installed)  # Last, so that an interrupted install starts afresh.
    return python


def find_python(version: str) -> Path:
    """Look for a version such as "3.12" in FLEXDESK_PYTHON312, or else on the PATH, in pyenv and in uv."""
    variable = f"FLEXDESK_PYTHON{version.replace('.', '')}"
    if chosen := os.environ.get(variable):
        python = Path(shutil.which(chosen) or chosen).absolute()
        if _version_of(python) != version:
            raise BenchmarkError(
                f"{variable} is {chosen}, which is not Python {version}. Correct or unset it."
            )
        return python
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates = [
        *(Path(folder).absolute() / f"python{version}" for folder in os.get_exec_path()),
        *sorted(pyenv.glob(f"versions/{version}.*/bin/python")),
        *sorted(Path.home().glob(f".local/share/uv/python/cpython-{version}.*/bin/python")),
    ]
    for python in candidates:
        if _version_of(python) == version:
            return python
    raise BenchmarkError(f"This benchmark needs Python {version}. Install it, or set {variable} to its path.")


def _version_of(python: Path) -> str | None:
    """Ask it, since a pyenv shim is on the PATH whether or not it works."""
    code = "import sys; print('%d.%d' % sys.version_info[:2])"
    try:
        return subprocess.run([python, "-c", code], capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None
