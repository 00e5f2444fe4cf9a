"""Build the wheel, install it outside the checkout, and see that its demo serves pages."""

import os
import re
import subprocess
import sys
import tempfile
import threading
import venv
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

CHECKOUT = Path(__file__).resolve().parents[1]
GIVE_UP_SECONDS = 600


def install_wheel(scratch: Path) -> Path:
    """Return the installed command. Only what the wheel asks for comes with it, at the pinned versions."""
    venv.create(scratch / "venv")
    pip = [sys.executable, "-m", "pip", "--quiet", "--python", str(scratch / "venv/bin/python")]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", str(scratch), str(CHECKOUT)], check=True)
    (wheel,) = scratch.glob("flexdesk-*.whl")
    subprocess.run([*pip, "install", "--constraint", str(CHECKOUT / "requirements.txt"), wheel], check=True)
    return scratch / "venv/bin/flexdesk"


def fetch(url: str) -> bytes:
    with build_opener(ProxyHandler({})).open(url, timeout=GIVE_UP_SECONDS) as response:
        content: bytes = response.read()
    print(f"{response.status} {response.url} ({len(content):,} bytes)")
    return content


def check_site(url: str) -> None:
    fetch(urljoin(url, "healthz"))
    page = fetch(url).decode()
    static_files = re.findall(r'(?:href|src)="(/static/[^"]+)"', page)
    if 'name="password"' not in page or not static_files:
        sys.exit("The first page is not the sign-in page with its style sheet.")
    for path in static_files:
        fetch(urljoin(url, path))


def check_demo(flexdesk: Path, scratch: Path) -> None:
    environment = os.environ | {"FLEXDESK_HOME": str(scratch / "home"), "PYTHONPATH": ""}
    command = [str(flexdesk), "demo", "--port", "0"]
    with subprocess.Popen(command, cwd=scratch, env=environment, stdout=subprocess.PIPE, text=True) as demo:
        watchdog = threading.Timer(GIVE_UP_SECONDS, demo.kill)
        watchdog.start()
        try:
            address = next(filter(None, (re.search(r"http://\S+", line) for line in demo.stdout or ())), None)
            if address is None:
                sys.exit("The demo ended without serving.")
            check_site(address[0])
        finally:
            demo.terminate()
            demo.wait()
            watchdog.cancel()
    if demo.returncode:
        sys.exit(f"The demo ended with status {demo.returncode}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="flexdesk-wheel-") as folder:
        check_demo(install_wheel(Path(folder)), Path(folder))
