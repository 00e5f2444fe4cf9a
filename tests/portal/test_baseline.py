import io

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from tests.forecasting.synthetic import at, changed, office


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sites.csv").write_text(
        "site,file,timezone\nold,old.csv,Europe/London\nnew,new.csv,Europe/London\n"
    )
    load_kw = changed(office(60, 30), at(58, 14), at(58, 15), 20)
    for name, series in (("old", load_kw), ("new", load_kw.overlapping(at(57), at(60)))):
        pd.DataFrame({"timestamp": series.index, "kw": series.values}).to_csv(
            tmp_path / f"{name}.csv", index=False
        )
    return tmp_path


def baseline(folder, events, method="around", out=None):
    """Return the rows and what was said. `events` is a file, or the text of one."""
    if isinstance(events, str):
        (folder / "events.csv").write_text(events)
        events = folder / "events.csv"
    said, out = io.StringIO(), out or folder / "out.csv"
    call_command("baseline", folder, events=events, method=method, out=out, stderr=said)
    return pd.read_csv(out), said.getvalue()


def test_each_interval_of_each_event_has_a_row_and_no_baseline_is_blank(folder):
    rows, said = baseline(folder, "start,end\n2024-02-28T14:00,2024-02-28T15:00")

    assert (
        ",".join(rows) == "site,event_start,timestamp,baseline_kw,actual_kw,method,event_p10_kw,event_p90_kw"
    )
    assert rows.timestamp.tolist() == ["2024-02-28T14:00:00+00:00", "2024-02-28T14:30:00+00:00"] * 2
    assert rows.actual_kw.tolist() == [20] * 4
    assert rows.baseline_kw[:2].tolist() == pytest.approx([100, 100], abs=5)
    assert rows.baseline_kw[2:].isna().all()
    assert "new, event at 2024-02-28T14:00:00+00:00: There is no baseline. It needs 5" in said


def test_an_event_may_be_for_one_site(folder):
    rows, _ = baseline(folder, "site,start,end\nold,2024-02-28T15:00+01:00,2024-02-28T16:00+01:00")

    assert (set(rows.site), set(rows.event_start)) == ({"old"}, {"2024-02-28T14:00:00+00:00"})


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ("start,end\n2024-02-28T15:00,2024-02-28T14:00", "line 2: the event does not end after it starts"),
        ("start,end\n2024-02-26T15:00,2024-02-28T14:00", "line 2: the event lasts over 24 hours"),
        ("start,end\nsoon,2024-02-28T14:00", "line 2: 'soon' is not a time"),
        ("start,end\n2024-03-31T01:30,2024-03-31T04:00", "line 2: the clocks change"),
        ("site,start,end\nmill,2024-02-28T14:00,2024-02-28T15:00", "no site 'mill'"),
        ("start\n2024-02-28T14:00", "no column 'end'"),
    ],
)
def test_a_bad_events_file_is_refused_and_nothing_is_written(folder, events, message):
    with pytest.raises(CommandError, match=message):
        baseline(folder, events)

    assert not (folder / "out.csv").exists()


def test_an_unknown_method_lists_the_others(folder):
    with pytest.raises(CommandError, match=r"no method named 'guess'.*around"):
        baseline(folder, "start,end\n2024-02-28T14:00,2024-02-28T15:00", "guess")


def test_around_finds_the_simulated_large_offices_shed(shared, tmp_path):
    data = shared / "data/large_office"
    (tmp_path / "sites.csv").write_text(
        f"site,file,timezone,country\noffice,{data / 'curtailed.csv.gz'},Etc/GMT+6,US\n"
    )

    rows, _ = baseline(tmp_path, data / "events.csv")

    true_kw = pd.read_csv(data / "normal.csv.gz", index_col="timestamp").kw[rows.timestamp].to_numpy()
    assert (rows.baseline_kw - rows.actual_kw).mean() == pytest.approx(
        (true_kw - rows.actual_kw).mean(), rel=0.1
    )
