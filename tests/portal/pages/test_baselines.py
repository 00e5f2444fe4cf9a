import json
import re
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from django.urls import reverse

from buildings.baselines import parameters
from buildings.baselines.computing import make_baseline
from buildings.baselines.models import MethodSettings
from buildings.baselines.parameters import current_methods
from buildings.jobs.models import Job
from forecasting.baselines.matching import RULES
from forecasting.baselines.methods import METHODS
from forecasting.programmes.presets import DEFAULT
from portal.forms.baselines import parameters_form
from portal.views.baselines.links import compare_url
from tests.buildings.baselines.making import EVENT, START, baseline, metered_building, overwrite
from tests.event_factories import make_event
from tests.factories import DAY, HOUR, NOW, make_building, run_jobs
from tests.portal.pages.reading import csv_rows, traces_in


@pytest.fixture
def building(db):
    return metered_building(days=35)


def url_of(made):
    made.save()
    return reverse("baseline", args=[made.pk])


def download(client, url, name):
    return csv_rows(client.get(url, {"download": name}))


def mean_of_days(row):
    loads_kw = [float(kw) for field, kw in row.items() if field.startswith("day_")]
    return sum(loads_kw) / len(loads_kw)


def test_the_downloads_give_the_baseline_by_hand_even_after_readings_are_corrected(admin_client, building):
    made = baseline(building, "pjm")
    url = url_of(made)
    overwrite(building, START - 9 * DAY, START, 77.0)

    window, intervals = (download(admin_client, url, name) for name in ("window", "intervals"))

    adjustment_kw = sum(float(row["metered_kw"]) - mean_of_days(row) for row in window) / len(window)
    assert [mean_of_days(row) + adjustment_kw for row in intervals] == pytest.approx(made.kw)
    assert [row["weight_pct"] for row in download(admin_client, url, "used")] == ["25"] * 4
    assert "Another kind of day: Sunday" in [row["reason"] for row in download(admin_client, url, "skipped")]
    assert {"Baseline", "Metered", "Days used"} <= set(traces_in(admin_client.get(url), "baseline"))


def test_a_capped_ratio_is_shown_as_a_sum_with_its_flag(admin_client, building):
    overwrite(building, NOW - 35 * DAY, NOW, 100.0)
    overwrite(building, START - 4 * HOUR, START - HOUR, 150.0)

    text = admin_client.get(url_of(baseline(building, "caiso"))).text

    lines = dict(re.findall("<dt>([^<]*)</dt><dd>([^<]*)</dd>", text))
    assert lines["Ratio: 150.00 ÷ 100.00"] == "1.5000"
    assert lines["Mean baseline: 100.00 \N{MULTIPLICATION SIGN} 1.2000"] == "120.00 kW"
    assert "Suspicious rise." in text


def test_without_a_baseline_the_page_gives_the_reason_and_no_figure(admin_client, db):
    url = url_of(baseline(metered_building(days=3), "pjm"))

    assert "The rule needs 4 like days" in admin_client.get(url).text
    assert {(row["baseline_kw"], row["cut_kw"]) for row in download(admin_client, url, "intervals")} == {
        ("", "")
    }


def test_a_long_list_of_days_is_paged(admin_client, building):
    url = url_of(baseline(building, "around"))

    assert f"1 to 10 of {len(download(admin_client, url, 'used'))}" in admin_client.get(url).text


def test_a_portfolios_baseline_is_for_staff_alone(client, building, owner, staff):
    buildings = [building, metered_building("shop")]
    owner.buildings.set(buildings)
    url = url_of(make_baseline(buildings, EVENT, "programme", RULES["caiso"], now=NOW))

    client.force_login(owner)
    assert client.get(url).status_code == 404
    client.force_login(staff)
    assert float(download(client, url, "intervals")[0]["metered_kw"]) == pytest.approx(400, rel=0.05)


def test_staff_compare_methods_and_the_programmes_baseline_stays(admin_client, building):
    overwrite(building, *EVENT, 150.0)
    call = make_event([building], START, now=NOW).calls.get()
    Job.objects.all().delete()
    call.baseline = make_baseline([building], EVENT, "programme", RULES["pjm"], now=NOW)
    call.baseline.save()
    call.save()
    url = compare_url(call)

    asked = admin_client.post(f"{url}run/", {"methods": ["10-of-10", "svr"]}, follow=True)
    run_jobs(NOW)

    assert "0 of 2 methods done" in asked.text
    rows = download(admin_client, url, "methods")
    assert [row["method"] for row in rows] == ["programme", "10-of-10", "svr"]
    assert float(rows[1]["cut_kwh"]) == pytest.approx(100, abs=8)
    assert (rows[2]["cut_kw"], "temperature" in rows[2]["remarks"]) == ("", True)
    assert "<progress" not in admin_client.get(url).text
    assert building.calls.get().baseline == call.baseline


def test_a_trial_shows_its_progress_then_a_ranking_with_the_programmes_rule(
    admin_client, building, monkeypatch
):
    monkeypatch.setattr(parameters, "METHODS", {name: METHODS[name] for name in ("svr", "pjm", "around")})
    Job.objects.all().delete()
    url, design = (
        reverse("building-baselines", args=["office"]),
        {"first_hour": 13, "hours": 4, "event_count": 5},
    )

    started = admin_client.post(f"{url}trial/", design | {"working_days_only": "on"}, follow=True)
    run_jobs(NOW)

    assert "0 of 3 methods done" in started.text
    rows = {row["method"]: row for row in download(admin_client, url, "ranking")}
    programme = building.resources.get().programme
    assert (rows["pjm"]["result"], rows["pjm"]["programmes"]) == ("passes", programme.name)
    assert (rows["svr"]["result"], rows["svr"]["rrmse_pct"]) == ("not ranked", "")
    assert len(download(admin_client, url, "placebos")) == 20
    terms = replace(DEFAULT, baseline=RULES["dfs"]).to_json()
    programme.terms_versions.create(number=1, first_day=NOW.date(), terms=terms, made_at=NOW)
    assert "was not in this trial" in admin_client.get(url).text


def test_a_trial_of_a_new_building_is_refused_on_its_form(admin_client, db):
    metered_building(days=3)

    answer = admin_client.post(
        "/buildings/office/baselines/trial/", {"first_hour": 13, "hours": 4, "event_count": 5}
    )

    assert "Import older readings" in answer.text


def test_every_methods_form_gives_back_its_standard_parameters():
    for name, method in METHODS.items():
        form = parameters_form(name, method, parameters_form(name, method, None).initial)

        assert form.is_valid(), (name, form.errors)
        assert form.method == method


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("svr", {"max_lag_hours": 7}, "less than or equal to 6"),
        ("svr", {"min_days": 11}, "“Fewest days” must not be more than “Like days to learn from”."),
        ("forest", {"input_share": "nan"}, "Enter a number"),
        ("around", {"clear_after_hours": 13}, "less than or equal to 12"),
        ("pjm", {"rule": "{\n,"}, "at line 2, column 1"),
        ("pjm", {"rule": "[" * 20_000}, "nested too deeply"),  # Python 3.13 parses half as deep.
        ("pjm", {"rule": json.dumps(RULES["pjm"].to_json() | {"fallbak": 1})}, "no field 'fallbak'"),
    ],
)
def test_a_wrong_parameter_gets_a_clear_error(name, change, message):
    form = parameters_form(name, METHODS[name], parameters_form(name, METHODS[name], None).initial | change)

    assert message in " ".join(text for errors in form.errors.values() for text in errors)


def test_staff_set_parameters_and_reset_them(admin_client):
    url, usual = (
        reverse("baseline-method", args=["forest"]),
        parameters_form("forest", METHODS["forest"], None).initial,
    )

    saved = admin_client.post(url, usual | {"trees": 7}, follow=True)

    assert "Altered" in saved.text
    assert current_methods()["forest"].trees == 7
    admin_client.post(f"{url}reset/")
    assert not MethodSettings.objects.exists()
    assert admin_client.get(reverse("baseline-method", args=["nothing"])).status_code == 404


@pytest.mark.parametrize("name", ["pjm", "around"])
def test_an_event_across_midnight_and_the_clocks_going_back_has_each_hour_once(admin_client, db, name):
    start = datetime(2024, 10, 26, 22, tzinfo=UTC)  # 23:00 in London.
    building = make_building()
    overwrite(building, start - 40 * DAY, start + DAY, 100.0)
    url = url_of(baseline(building, name, period=(start, start + 4 * HOUR)))

    rows = download(admin_client, url, "intervals")

    assert [row["timestamp"][11:] for row in rows] == [
        "23:00:00+01:00",
        "00:00:00+01:00",
        "01:00:00+01:00",
        "01:00:00+00:00",
    ]
    assert {row["baseline_kw"] for row in rows} == {"100"}
    assert "23:00 BST to Sun 27 Oct 2024, 02:00 GMT" in admin_client.get(url).text


def test_an_event_day_that_tops_up_too_few_days_shows_the_load_that_was_averaged(admin_client, db):
    building, earlier = metered_building(days=7), (START - DAY, START - DAY + 2 * HOUR)
    building.exclusions.create(kind="event", start=earlier[0], end=earlier[1])
    overwrite(building, *earlier, 120.0)

    rows = download(admin_client, url_of(baseline(building, "pjm")), "intervals")

    assert {row["day_2025_06_09_kw"] for row in rows} == {"120"}
    assert mean_of_days(rows[0]) == pytest.approx(float(rows[0]["average_kw"]))
