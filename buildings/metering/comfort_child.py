"""Run as a program: takes conditions as JSON, and prints their comfort table."""

import json
import sys

from forecasting.control.comfort import Conditions

if __name__ == "__main__":
    from forecasting.control.comfort_iso import make_table

    print(json.dumps(make_table(Conditions(**json.loads(sys.argv[1]))).to_json()))
