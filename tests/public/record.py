"""The files in public/, and rewriting them. `.ci/record` runs this."""

import argparse
import json
import os
import sys

import django

from tests.public import promises

FOLDER = promises.ROOT / "public"
NAMES = ("commands.txt", "settings.txt", "openapi.json")
_HEADING = "# {}. Written by .ci/record; see docs/contributing.md.\n"


def present_text(name):
    if name == "openapi.json":
        from portal.api.schema import openapi_document

        return json.dumps(openapi_document(), indent=1, default=str) + "\n"
    title, entries = {
        "commands.txt": ("Each command, its arguments and options, and their choices", promises.commands),
        "settings.txt": ("The environment variables that Flexdesk reads", promises.settings),
    }[name]
    return _HEADING.format(title) + "".join(f"{' '.join(entry)}\n" for entry in sorted(entries()))


def entries_in(name, text):
    if name == "openapi.json":
        return promises.api(json.loads(text))
    return {tuple(line.split()) for line in text.splitlines() if line and not line.startswith("#")}


def record(folder, texts, *, force):
    """Write all of them, or else none and return what that would break."""
    faults = [
        f"{name}: {fault}"
        for name, text in texts.items()
        if (folder / name).exists()
        for fault in promises.broken(entries_in(name, (folder / name).read_text()), entries_in(name, text))
    ]
    if faults and not force:
        return faults
    for name, text in texts.items():
        (folder / name).write_text(text)
    return []


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        ".ci/record", description="Record the commands, settings and API in public/."
    )
    parser.add_argument("--force", action="store_true", help="even if that breaks outside scripts")
    force = parser.parse_args().force
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    os.environ.pop("DATABASE_URL", None)
    django.setup()
    if faults := record(FOLDER, {name: present_text(name) for name in NAMES}, force=force):
        sys.exit(
            "\n".join(
                [*faults, "Nothing was recorded, since outside scripts may rely on these. See --force."]
            )
        )
    print(f"Recorded {', '.join(NAMES)} in {FOLDER}.")
