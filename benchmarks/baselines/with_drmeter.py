"""OpenDSM's drmeter, fitted for each event. It has an environment of its own, so nothing here imports the product."""

import warnings
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

TRAINING = pd.Timedelta(days=45)
DAY = pd.Timedelta(days=1)

# From the earlier hours' `observed` and `temperature`, and the event day's temperature, to that day's kW.
Predict = Callable[[pd.DataFrame, pd.Series], pd.Series]


def drmeter_kw(past: pd.DataFrame, temp_c: pd.Series) -> pd.Series:
    from opendsm import drmeter  # type: ignore[import-not-found]

    model = drmeter.CaltrackDRModel().fit(drmeter.CaltrackDRBaselineData(past, is_electricity_data=True))
    day = drmeter.CaltrackDRReportingData(temp_c.to_frame("temperature"), is_electricity_data=True)
    return model.predict(day).predicted


def baselines(predict: Predict, folder: Path, events: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yield each event's rows. The meters are hourly, and an event lies within one local day."""
    for site in pd.read_csv(folder / "sites.csv", dtype=str).to_dict("records"):
        meter = _read(folder / site["file"], site["timezone"])
        wall = pd.DatetimeIndex(meter.index).tz_localize(None)
        days = wall.normalize()
        known = meter.assign(observed=meter.observed.mask(days.isin(events.start.dt.normalize())))
        for start, end in zip(events.start, events.end, strict=True):
            day = start.normalize()
            past = known[(days >= day - TRAINING) & (days < day)].copy()
            kw = pd.Series(float("nan"), meter.index[(wall >= start) & (wall < end)])
            if past.notna().all(axis=1).any():
                kw = predict(past, meter.temperature[days == day]).reindex(kw.index)
            stamps = pd.DatetimeIndex(kw.index).tz_convert("UTC")
            yield pd.DataFrame({"site": site["site"], "timestamp": stamps, "baseline_kw": kw.to_numpy()})


def _read(file: Path, timezone: str) -> pd.DataFrame:
    frame = pd.read_csv(file)
    frame = frame.set_index(pd.to_datetime(frame.timestamp, utc=True).dt.tz_convert(timezone)).asfreq("h")
    # It gives nothing for an hour without a temperature, so a report holds for three, as in the product.
    return pd.DataFrame({"observed": frame.kw, "temperature": frame.temp_c.ffill(limit=3)})


def main() -> None:
    """Take the arguments of `flexdesk baseline`, and write what the scorer reads of its file."""
    parser = ArgumentParser()
    parser.add_argument("portfolio", type=Path)
    parser.add_argument("--events", type=Path, required=True)
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # Its deprecation warnings would bury the reason for a failure.
    events = pd.read_csv(options.events, parse_dates=["start", "end"])
    pd.concat(baselines(drmeter_kw, options.portfolio, events)).to_csv(options.out, index=False)


if __name__ == "__main__":
    main()
