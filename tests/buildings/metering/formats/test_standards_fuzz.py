"""Spoilt files of each standard are read or refused, and never crash their reader."""

import contextlib
import json
import os
import random
import re

import numpy as np
import pytest

from buildings.errors import InputError
from tests.buildings.metering.formats import test_standards_green_button as green_button
from tests.buildings.metering.formats import test_standards_json as replies
from tests.buildings.metering.formats import test_standards_nem12 as nem12
from tests.buildings.metering.formats import test_standards_weather as weather
from tests.buildings.metering.formats.reading import read
from tests.buildings.metering.formats.test_round_trip import spoilt

ROUNDS = int(os.environ.get("FLEXDESK_FUZZ_ROUNDS", "80"))
AS_WEATHER = {"weather": True, "unit": "F"}
SAMPLES = {
    "nem12": (nem12.PLAIN, {}),
    "nem12 streams": (nem12.SEVERAL, {"channel": "E2"}),
    "green button": (green_button.SOLAR, {"channel": "export"}),
    "green button by order": (green_button.unlinked(green_button.SOLAR), {"channel": "delivered"}),
    "register": (green_button.feed(*green_button.series([5, 7, 9], accumulationBehaviour=1)), {}),
    "consumption": (json.dumps(replies.CONSUMPTION), {}),
    "meters": (json.dumps(replies.METERS), {"channel": "north"}),
    **{shape: (json.dumps(replies.SHAPES[shape]), {}) for shape in ("arrays", "pairs", "keyed", "days")},
    "open-meteo json": (json.dumps(weather.reply()), AS_WEATHER),
    "open-meteo csv": (weather.OPEN_METEO, AS_WEATHER),
    "open-meteo places": (weather.PLACES, AS_WEATHER | {"channel": "1"}),
    "lcd": (weather.LCD, AS_WEATHER),
    "isd": (weather.ISD, AS_WEATHER),
    "isd csv": (weather.ISD_CSV, AS_WEATHER),
    "epw": (weather.EPW, AS_WEATHER),
}
VALUES = [
    "",
    "0",
    "1",
    "-1",
    "60",
    "7200",
    "1e308",
    "9" * 13,
    "9" * 400,
    "²",
    "null",
    "[]",
    "{}",
    "[[]]",
    '""',
]
_VALUE = re.compile(r'(?<=[>,\[ ])(?:[-+\w.:]+|"[^"]*"|\[[^\[\]]*\])(?=[<,\]}\n])')


def with_other_values(text, generator):
    """Random bytes seldom leave XML or JSON valid, and so never reach what lies behind the parser."""
    for _ in range(generator.randint(1, 3)):
        if values := list(_VALUE.finditer(text)):
            old = generator.choice(values)
            text = (
                text[: old.start()]
                + generator.choice([*VALUES, generator.choice(values)[0]])
                + text[old.end() :]
            )
    return text.encode()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_spoilt_file_is_read_or_refused(name):
    (sample, options), generator = SAMPLES[name], random.Random(name)
    assert len(read(sample, **options).series)
    for number in range(ROUNDS):
        content = spoilt(sample.encode(), generator) if number % 2 else with_other_values(sample, generator)
        with contextlib.suppress(InputError):
            series = read(content, skip_bad_rows=generator.random() < 0.7, **options).series
            assert (series.start_minutes[1:] >= series.end_minutes[:-1]).all()
            assert np.isfinite(series.values).all()
