import re
from pathlib import Path

import numpy as np
import pandas as pd

GUIDE = Path(__file__).parents[3] / "docs/notebook.md"


def test_the_guides_examples_run_and_find_a_simulated_shed(tmp_path, monkeypatch, capsys):
    times = pd.date_range("2013-08-19", "2013-09-26", freq="h", tz="America/Los_Angeles", name="timestamp")
    kw = (
        50
        + 50 * ((times.day_of_week < 5) & (times.hour > 7))
        + np.random.default_rng(0).normal(0, 0.01, len(times))
    )
    table = pd.DataFrame({"kw": kw, "temp_c": 20.0}, times)
    table.loc["2013-09-23 14:00":"2013-09-23 15:00", "kw"] -= 30
    table.to_csv(tmp_path / "meter.csv")
    monkeypatch.chdir(tmp_path)

    exec("\n".join(re.findall(r"```python\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.DOTALL)), {})

    sheds_kw = re.findall(r"^(\S+) \[-?0\.0, (.*)\]$", capsys.readouterr().out, re.MULTILINE)
    assert sheds_kw == [("around", "30.0"), ("caiso", "30.0"), ("high-4-of-5", "30.0")]
