"""Run one benchmark. To add one, write a module with `add_arguments` and `run`, and name it here."""

import sys
from argparse import ArgumentParser

from benchmarks.advisor import suite as advisor
from benchmarks.appliances import suite as appliances
from benchmarks.baselines import suite as baselines
from benchmarks.dispatch import suite as dispatch
from benchmarks.errors import BenchmarkError
from benchmarks.faults import suite as faults
from benchmarks.figures import figures_json, figures_table
from benchmarks.forecast import suite as forecast
from benchmarks.importing import suite as importing
from benchmarks.nominations import suite as nominations
from benchmarks.scale import suite as scale

BENCHMARKS = {
    "forecast": forecast,
    "import": importing,
    "baselines": baselines,
    "nominations": nominations,
    "advisor": advisor,
    "appliances": appliances,
    "dispatch": dispatch,
    "scale": scale,
    "faults": faults,
}


def main(arguments: list[str]) -> int:
    parser = ArgumentParser(prog="./run bench", description="Measure Flexdesk against its targets.")
    names = parser.add_subparsers(dest="name", metavar="NAME", required=True)
    for name, module in BENCHMARKS.items():
        module.add_arguments(names.add_parser(name, help=module.__doc__, description=module.__doc__))
    if not arguments or arguments[0] not in (*BENCHMARKS, "-h", "--help"):
        cause = f"There is no benchmark named {arguments[0]!r}." if arguments else "No benchmark is named."
        parser.error(f"{cause} Choose from: {', '.join(BENCHMARKS)}.")
    options = parser.parse_args(arguments)
    try:
        figures = BENCHMARKS[options.name].run(options)
    except BenchmarkError as error:
        print(error, file=sys.stderr)
        return 1
    print(figures_table(figures), figures_json(figures), sep="\n\n")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
