import html
import json
from dataclasses import fields
from datetime import date, time
from decimal import Decimal

import pytest

from buildings.portfolio.models import Programme
from buildings.programmes.in_force import terms_on
from buildings.programmes.versions import add_programme
from forecasting.baselines.matching import RULES
from forecasting.programmes.presets import DEFAULT, PRESETS
from forecasting.programmes.terms import Terms, Window
from forecasting.settlement.payments import Payments
from portal.forms.terms import TermsForm
from portal.forms.terms_fields import labels
from portal.views.terms.wording import baseline_facts, calling_facts, payment_facts
from tests.factories import NOW, make_building, make_user

JULY = date(2025, 7, 1)


def filled_in(form, **changes):
    forms = [form, *(each for rows in form.rows.values() for each in (rows.management_form, *rows))]
    values = {field.html_name: field.value() for each in forms for field in each}
    values |= {"first_day": JULY, "reason": "New contract"} | changes
    return {name: value for name, value in values.items() if value is not None}


@pytest.fixture
def programme(db):
    return make_building().resources.get().programme


@pytest.fixture
def save(admin_client, programme):
    url = f"/admin/programmes/{programme.pk}/terms/"
    shown = TermsForm(DEFAULT, None, seen_number=0)
    return lambda **changes: admin_client.post(url, filled_in(shown, **changes), follow=True)


def test_the_form_has_every_field():
    names = {field.name for kind in (Terms, Payments) for field in fields(kind)}

    assert set(labels()) == names - {"baseline", "payments"}


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_passes_through_the_form_unchanged_and_has_words(name):
    terms = PRESETS[name].terms
    form = TermsForm(terms, filled_in(TermsForm(terms, None, seen_number=0)))
    facts = calling_facts(Programme(), terms) + payment_facts(terms) + baseline_facts(terms.baseline)

    assert form.is_valid(), form.errors
    assert form.cleaned_data["terms"] == terms
    assert all(lines and all(lines) for _, lines in facts)


def test_a_programme_is_added_from_a_preset_and_read_in_words(admin_client):
    text = admin_client.post("/admin/programmes/new/", {"preset": "cbp"}, follow=True).text

    assert Programme.objects.get(name="California CBP").timezone == "America/Los_Angeles"
    for words in [
        "Modelled on",
        "1 May to 31 October",
        "16:00 to 21:00, Mon to Fri",
        "From 60% to 75%: 50% is paid",
    ]:
        assert words in text
    assert "already a programme" in admin_client.post("/admin/programmes/new/", {"preset": "cbp"}).text


def test_a_save_is_a_new_version_whose_differences_are_shown(save, programme, admin):
    rows = {
        "windows-0-opens": "",
        "windows-0-closes": "",
        "windows-6-opens": "01:00",
        "windows-6-closes": "02:00",
    }
    text = save(penalty_per_kwh="6", rule="caiso", **rows).text
    number, terms = terms_on(programme, JULY)

    assert (number, terms.payments.penalty_per_kwh, terms.baseline) == (1, Decimal(6), RULES["caiso"])
    assert terms.windows == (*DEFAULT.windows[1:], Window(time(1), time(2)))
    assert programme.terms_versions.get().made_by == admin
    for words in ["Penalty per kWh short: 4.00 → 6", "Baseline: pjm → caiso", "New contract"]:
        assert words in text
    assert "Someone else has just changed" in save(penalty_per_kwh="7").text


def test_the_baseline_rule_can_be_edited_as_json(save):
    text = save(rule_json=json.dumps(RULES["pjm"].to_json() | {"level": "portfolio"})).text

    assert 'Baseline level: "site" → "portfolio"' in html.unescape(text)


def test_bad_terms_are_refused_with_the_cause(save, programme):
    for changes, message in [
        ({"windows-0-closes": "05:00"}, "must not overlap"),
        ({"windows-0-closes": ""}, "Give both times"),
        ({"season_to": "02-30"}, "“Season to” must be a month and day"),
        ({"performance": "tiers"}, "“Reservation tiers” must hold at least one"),
        ({"rule_json": "{"}, "This is not JSON"),
        ({"rule_json": '{"days": 3}'}, "There is no field"),
        ({"first_day": "9999-12-31"}, "Give a day from"),
    ]:
        assert message in save(**changes).text
    assert not programme.terms_versions.exists()


def test_an_owner_reads_their_own_programmes_and_enrolments_alone(admin_client, programme):
    other = add_programme("Not theirs", "dfs", by=None, now=NOW)
    url = f"/admin/programmes/{programme.pk}/enrol/"
    for building, share in [(programme.resources.get().building, "82.5"), (make_building("secret"), "91")]:
        enrolment = {"building": building.pk, "first_day": JULY, "owner_share_pct": share}
        assert admin_client.post(url, enrolment).status_code == 302
    assert "already enrolled" in admin_client.post(url, enrolment).text

    admin_client.force_login(make_user("kim", "owner", ["office"]))
    text = admin_client.get(f"/programmes/{programme.pk}/").text
    assert "82.5%" in text
    assert "Secret" not in text
    assert "Not theirs" not in admin_client.get("/programmes/").text
    assert admin_client.get(f"/programmes/{other.pk}/").status_code == 404
