import json

import numpy as np
import pytest

from buildings.errors import InputError
from buildings.metering.formats.options import Question
from tests.buildings.metering.formats.reading import read, table


def weather(content, timezone="America/Chicago", **options):
    return read(content, timezone, weather=True, **options)


def reports(content, **options):
    """Return each report as its time in UTC and its °C."""
    moments, values = weather(content, **options).observations
    return list(
        zip(
            np.datetime_as_string(moments.astype("datetime64[m]")).tolist(),
            values.round(6).tolist(),
            strict=True,
        )
    )


def isd(time, temperature, station="12345699999"):
    return f"0000{station}{time}4+40000-105000FM-15".ljust(87, "9") + temperature + "+99999999999"


def epw(*records, zone="-6.0", per_hour=1):
    return table(
        f"LOCATION,Town,ST,USA,Test,000000,41.0,-88.0,{zone},200.0",
        *("DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"),
        *("HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,", "COMMENTS 2,"),
        f"DATA PERIODS,1,{per_hour},Data,Sunday, 1/ 1,12/31",
        *(f"{time},?9?9,{value},1.0,50" for time, value in records),
    )


def reply(offset=7200, unit="°C", **sections):
    hourly = {
        "time": ["2025-01-20T02:00", "2025-01-20T03:00"],
        "dew_point_2m": [1, 1],
        "temperature_2m": [5, 14],
    }
    sections = sections or {"hourly": hourly}
    units = {f"{name}_units": dict.fromkeys(arrays, unit) for name, arrays in sections.items()}
    return {"latitude": 52.5, "longitude": 13.4, "utc_offset_seconds": offset, **units, **sections}


LCD = table(
    "STATION,DATE,REPORT_TYPE,HourlyDewPointTemperature,HourlyDryBulbTemperature,REM",
    "1,2025-07-20T00:53:00,FM-15,40,68,METAR KXXX 200653Z 10SM CLR 20/04 A3001",
    '1,2025-07-20T01:10:00,FM-16,40,77s,"SPECI KXXX, 25/04 A3001"',
    "1,2025-07-20T01:53:00,FM-15,40,*,",
    "1,2025-07-20T23:59:00,SOD,,,",
)
LCD_REPORTS = [("2025-07-20T06:53", 20), ("2025-07-20T07:10", 25)]
ISD_CELLS = {"0015": "-00311", "0035": "+99999", "0055": "+01236", "0115": "+04003", "0135": "+0000C"}
ISD = table(*(isd(f"20250120{clock}", cell) for clock, cell in ISD_CELLS.items()))
ISD_CSV = table(
    '"STATION","DATE","TMP","DEW"',
    *(
        f'"1","2025-01-20T{at[:2]}:{at[2:]}:00","{cell[:5]},{cell[5]}","+0010,1"'
        for at, cell in ISD_CELLS.items()
    ),
)
EPW = epw(("1999,7,1,23,60", "20.5"), ("1999,7,1,24,60", "99.9"), ("1999,7,2,1,60", "-1.5"))
OPEN_METEO = table(
    *("latitude,longitude,elevation,utc_offset_seconds,timezone", "52.5,13.4,38.0,7200,Europe/Berlin", ""),
    *("time,temperature_2m (°C)", "2025-01-20T02:15,9.9", ""),
    *(
        "time,rain (mm),temperature_2m (°F)",
        "2025-01-20T02:00,0,41.0",
        "2025-01-20T03:00,0,57.2",
        "2025-01-20T04:00,0,NaN",
    ),
    *("", "time,temperature_2m_max (°F)", "2025-01-20,60.0", "2025-01-21,61.0"),
)
PLACES = table(
    *("location_id,latitude,longitude,utc_offset_seconds", "0,52.5,13.4,3600", "1,40.7,-74.0,-18000", ""),
    "location_id,time,temperature_2m (°C)",
    *(f"{place},2025-01-20T0{hour}:00,{place}" for place in (0, 1) for hour in (1, 2)),
)
OPEN_METEO_REPORTS = [("2025-01-20T00:00", 5), ("2025-01-20T01:00", 14)]


def test_lcd_is_on_standard_time_in_summer_and_keeps_suspect_values():
    reading = weather(LCD, unit="F")

    assert reports(LCD, unit="F") == LCD_REPORTS
    assert reading.warnings == ["NOAA marks temperatures as suspect on line 3. They are kept."]
    assert "There is no temperature on lines 4, 5." in reading.assumptions


def test_lcd_has_its_unit_asked_for_and_checked():
    with pytest.raises(Question, match=r"point to °F.*--unit C or --unit F"):
        weather(LCD)
    assert any("point to °F" in text for text in weather(LCD, unit="C").warnings)


def test_the_oldest_lcd_layout_names_its_unit():
    assert reports(LCD.replace("HourlyDryBulbTemperature", "HOURLYDRYBULBTEMPF")) == LCD_REPORTS


def test_lcd_may_be_saved_again_by_a_spreadsheet():
    content = table(
        "Weather", "DATE;HourlyDryBulbTemperature;", "20.07.2025 00:53;20,0;", "20.07.2025 01:10;25;"
    )

    assert reports(content, unit="C") == LCD_REPORTS


@pytest.mark.parametrize("content", [ISD, ISD_CSV], ids=["fixed", "csv"])
def test_isd_keeps_suspect_values_but_not_erroneous_or_missing_ones(content):
    assert reports(content) == [
        ("2025-01-20T00:15", -3.1),
        ("2025-01-20T00:55", 12.3),
        ("2025-01-20T01:35", 0),
    ]
    assert ["suspect" in text for text in weather(content).warnings] == [True, False]


def test_stations_are_a_choice():
    content = ISD + isd("202501200015", "+02001", "65432199999")

    with pytest.raises(Question, match="65432199999"):
        weather(content)
    assert reports(content, channel="654321") == [("2025-01-20T00:15", 20)]


def test_epw_hours_count_from_one_in_the_location_s_zone():
    assert reports(EPW, timezone="Asia/Tokyo") == [("1999-07-02T04:00", 20.5), ("1999-07-02T06:00", -1.5)]
    assert reports(epw(("1999,7,1,1,0", 3), zone="5.5")) == [("1999-06-30T18:30", 3)]


@pytest.mark.parametrize("minutes", [(15, 30, 45, 60), (0, 15, 30, 45), (15, 30, 45, 0), (60, 60, 60, 60)])
def test_epw_may_divide_the_hour(minutes):
    content = epw(*((f"2025,1,1,1,{minute}", at) for at, minute in enumerate(minutes)), zone="0", per_hour=4)

    assert reports(content) == [(f"2025-01-01T00:{15 * at:02}", at) for at in range(4)]


def test_a_typical_year_keeps_its_years_and_stores_none_that_is_too_early():
    content = epw(("1999,1,1,1,0", 1), ("1977,2,1,1,0", 2), ("1986,3,1,1,0", 3), zone="0")

    reading = weather(content)

    assert reports(content) == [("1977-02-01T00:00", 2), ("1986-03-01T00:00", 3), ("1999-01-01T00:00", 1)]
    assert reading.series.values.tolist() == [3, 1]
    assert "typical year" in reading.warnings[0]
    assert "never stored: line 10" in reading.warnings[1]


def test_open_meteo_keeps_its_one_offset_whatever_the_season():
    assert reports(json.dumps(reply()), timezone="Europe/Berlin") == OPEN_METEO_REPORTS
    assert reports(OPEN_METEO, timezone="Europe/Berlin") == OPEN_METEO_REPORTS


def test_unix_times_take_no_offset():
    hourly = {"time": [1_737_331_200, 1_737_334_800, 1_737_338_400], "temperature_2m": [41, 57.2, None]}

    assert reports(json.dumps(reply(unit="°F", hourly=hourly))) == OPEN_METEO_REPORTS


def test_hourly_values_come_before_quarter_hourly_ones():
    quarters = reply(minutely_15={"time": ["2025-01-20T02:00", "2025-01-20T02:15"], "temperature_2m": [7, 8]})
    both = json.dumps(quarters | reply())

    assert reports(both) == OPEN_METEO_REPORTS
    assert (
        reports(both, channel="minutely_15")[1] == reports(json.dumps(quarters))[1] == ("2025-01-20T00:15", 8)
    )


def test_another_temperature_is_read_only_by_name():
    assert reports(json.dumps(reply()), channel="dew_point_2m")[0][1] == 1


@pytest.mark.parametrize(
    ("content", "first"),
    [(json.dumps([reply(), reply(-18_000)]), ("2025-01-20T07:00", 5)), (PLACES, ("2025-01-20T06:00", 1))],
    ids=["json", "csv"],
)
def test_each_place_has_its_own_offset(content, first):
    with pytest.raises(Question, match="location 1"):
        weather(content)
    assert reports(content, channel="location 1")[0] == first


def test_open_meteo_without_its_places_is_gmt_unless_told():
    content = table("", "time,temperature_2m (°C)", "2025-07-20T00:00,5.5", "2025-07-20T01:00,6")

    starts = [reports(content, clock=clock)[0][0] for clock in ("", "local", "standard")]

    assert starts == ["2025-07-20T00:00", "2025-07-20T05:00", "2025-07-20T06:00"]
    assert "GMT" in weather(content).warnings[0]


@pytest.mark.parametrize("header", ["time,load (kW),temperature_2m (°C)", "DATE,kW,HourlyDryBulbTemperature"])
def test_a_meter_table_with_a_column_of_weather_is_still_a_table(header):
    content = table(header, "2025-07-20T00:00,3,5", "2025-07-20T01:00,4,6")

    assert read(content).series.values.tolist() == [3, 4]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (LCD.replace(",68,", ",warm,"), "line 2: 'warm' is not a temperature"),
        (LCD.replace("07-20T01:10", "02-30T01:10"), "line 3: .* is not a date and time"),
        (LCD + "End of report\n", "line 6: there is no date"),
        (ISD + isd("202501200200", "+00101")[:60], "line 6: .* is not a whole ISD record"),
        (ISD.replace("+01236", "+0x236"), "line 3: .* is not a temperature"),
        (ISD.replace("202501200055", "202513200055"), "line 3: .* is not a date and time"),
        (EPW.replace("7,2,1,", "7,2,25,"), "line 11: there is no such date and time"),
        (EPW.replace("7,2,1,", "7,1,23,"), "line 11: this hour has more than"),
        (EPW + "1999,7,2\n", "line 12: "),
        (OPEN_METEO.replace("57.2", "57,2"), "line 9: there are more fields"),
        (json.dumps(reply()).replace("14]", "NaN]"), "record 2: 'NaN' is not a temperature"),
    ],
    ids=range(11),
)
def test_a_bad_report_is_named_or_left_out(content, problem):
    with pytest.raises(InputError, match=problem):
        weather(content, unit="F")
    reading = weather(content, unit="F", skip_bad_rows=True)
    assert len(reading.series)
    assert any(text.startswith(f"Left out {problem.partition(':')[0]}.") for text in reading.warnings)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (epw(("1999,7,1,1,0", 3), zone="CST"), "line 1: 'CST' is not a time zone"),
        (EPW.partition("\n")[2], "lost its LOCATION line"),
        (OPEN_METEO.replace(",7200,", ",,"), "line 2: utc_offset_seconds is blank"),
        (OPEN_METEO.replace("temperature_2m (°F)", "snow (cm)"), "no temperatures by the hour"),
        (json.dumps(reply(offset=99_999)), "no offset from UTC"),
        (
            json.dumps(reply(daily={"time": ["2025-01-20"], "temperature_2m_max": [4]})),
            "hourly=temperature_2m",
        ),
        (json.dumps(reply()).replace("[5, 14]", "[5]"), "2 times, but not as many"),
    ],
    ids=range(7),
)
def test_weather_that_cannot_be_placed_in_time_is_refused(content, problem):
    with pytest.raises(InputError, match=problem):
        weather(content)


@pytest.mark.parametrize(
    ("content", "channel"),
    [
        (LCD, "1"),
        (ISD, "TMP"),
        (EPW, "dry bulb"),
        (OPEN_METEO, "temperature_2m"),
        (json.dumps(reply()), "dew_point_2m"),
    ],
    ids=range(5),
)
def test_weather_is_never_read_as_load(content, channel):
    for options in ({}, {"channel": channel, "unit": "kW"}):
        with pytest.raises(InputError, match="with --weather"):
            read(content, **options)
