import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from buildings.imports import files, uploads
from buildings.imports.models import StoredFile, Upload
from buildings.imports.service import import_file
from buildings.jobs.kinds import Queue, job_kinds
from buildings.jobs.models import Job
from buildings.jobs.runner import run_job
from buildings.metering.samples import finest
from portal.forms import imports as import_forms
from tests.buildings.imports.files import csv_of, days_csv, stored
from tests.buildings.metering.formats.test_instants import log
from tests.factories import DAY, HOUR, NOW, make_building, make_user, office_load, send
from tests.portal.pages.reading import csv_rows, traces_in


@pytest.fixture
def office(db):
    return make_building()


@pytest.fixture
def client(client, office):
    client.force_login(make_user("olive", "owner", [office.site]))
    return client


def work():
    """Be the imports worker, and no other."""
    for job in Job.objects.filter(state="queued").order_by("pk"):
        if job_kinds()[job.kind].queue == Queue.IMPORTS:
            run_job(job.pk, lambda: NOW)
            assert Job.objects.get(pk=job.pk).state == "done"


def send_file(client, content, **fields):
    return client.post(
        "/import/", {"file": SimpleUploadedFile("meter.csv", content), "building": "office"} | fields
    )


def upload(client, content, **fields):
    url = send_file(client, content, **fields).url
    work()
    return url


def correct(client, url, **choices):
    client.post(f"{url}correct/", choices)
    work()
    return client.get(url)


def confirm(client, url):
    revision = re.search(r'name="revision" value="(\d+)"', client.get(url).text)[1]
    client.post(f"{url}confirm/", {"revision": revision})
    work()
    return client.get(url, follow=True)


def test_a_preview_shows_gaps_and_changes_and_saves_nothing(client, office):
    send(office, NOW - 3 * DAY, NOW - DAY)
    before = stored(office).values.tolist()
    new = office_load(NOW - 2 * DAY, NOW).select([*range(30), *range(33, 48)])
    new.values[4] = 500

    url = upload(client, csv_of(new))

    response = client.get(url)
    for text in ("This would change 1 stored reading", "1 changed, 23 as stored", "3 h missing", "60 min"):
        assert text in response.text
    assert set(traces_in(response, "total")) == {"Stored now", "In this file"}
    (change,) = csv_rows(client.get(url, {"download": "changes-total"}))
    assert (float(change["stored_kw"]), float(change["new_kw"])) == (before[28], 500)
    assert stored(office).values.tolist() == before


def test_a_question_is_a_field_and_its_answer_is_shown_as_remembered(client, office):
    url = upload(client, days_csv(4, 3, header="Time,Value", times=1000))
    assert 'type="radio" name="unit" value="W"' in client.get(url).text

    assert "Ready to import" in correct(client, url, unit="W").text
    assert "Imported 24 readings" in confirm(client, url).text

    assert stored(office).values.max() < 300
    assert "Remembered: W, mean power" in client.get(upload(client, days_csv(3, 2, header="Time,Value"))).text


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (days_csv(2, 1), "Each time marks"),
        (days_csv(2, 1) + b"\n2025-06-10 09:00,12x7\n2025-06-10 10:00,1", "Some rows cannot be read"),
        (b"Time,kW\n01/02/2025 09:00,1\n01/02/2025 10:00,2\n", "could be day first or month first"),
        (
            days_csv(2, 1, header="Time,Temperature (C)", times=0.1),
            "Say that it measures outdoor temperature",
        ),
        (days_csv(1, -1), "lies in the future"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "This file cannot be read"),
    ],
    ids=["assumed", "bad row", "dates", "weather", "future", "picture"],
)
def test_the_page_speaks_no_command_line(client, content, said):
    text = client.get(upload(client, content)).text
    assert said in text
    assert not re.search(r"(?<!var\()--[a-z]", text)


def test_an_appliance_is_asked_for(client, office):
    pump = office.appliances.create(name="Pump")
    url = upload(client, days_csv(2, 1), kind="appliance")
    assert "Which appliance" in client.get(url).text

    correct(client, url, measures=f"appliance-{pump.pk}")
    confirm(client, url)

    assert office.meters.get().appliance == pump


def test_an_appliances_samples_are_imported_and_corrected(client, office):
    fridge = office.appliances.create(name="Fridge")
    content = log([(0, 90), (7, 80), (30, 0), (45, 0), (66, 2)], "timestamp,w").encode()
    url = upload(client, content, kind="appliance")
    assert "The readings are instants" in correct(client, url, measures=f"appliance-{fridge.pk}").text
    confirm(client, url)

    url = client.post(f"/import/{office.imports.get().pk}/read-again/").url
    correct(client, url, unit="kW", measures=f"appliance-{fridge.pk}")
    confirm(client, url)

    assert finest(office.meters.get(appliance=fridge), NOW - 30 * DAY, NOW).load_kw.tolist() == [
        90,
        80,
        0,
        0,
        2,
    ]


def test_confirming_twice_imports_once(client, office):
    url = upload(client, days_csv(2, 1))
    for _ in range(2):
        client.post(f"{url}confirm/", {"revision": 1})
    work()
    client.post(f"{url}confirm/", {"revision": 1})

    assert Job.objects.filter(kind=uploads.IMPORT).count() == 1
    assert office.imports.get().imported_by.username == "olive"


def test_only_the_preview_that_was_seen_is_imported(client, office):
    url = upload(client, days_csv(2, 1))
    correct(client, url, unit="MW")
    assert "the preview has changed" in client.post(f"{url}confirm/", {"revision": 1}, follow=True).text

    office.timezone = "Europe/Paris"
    office.save()

    assert "changed meanwhile" in confirm(client, url).text
    assert not office.imports.exists()


def test_an_imports_zone_is_corrected_under_later_readings(client, office):
    confirm(client, upload(client, days_csv(5, 1, zone="UTC")))
    batch = office.imports.get()
    import_file(office, days_csv(4, 3, times=3), "later.csv", now=NOW)
    send(office, NOW - 3 * DAY, NOW - 2 * DAY, scale=5)

    url = client.post(f"/import/{batch.pk}/read-again/").url
    correct(client, url, timezone="UTC")
    confirm(client, url)

    ratios = stored(office).values / office_load(NOW - 5 * DAY, NOW - DAY).values
    assert ratios == pytest.approx([1] * 24 + [3] * 24 + [5] * 24 + [1] * 24, rel=1e-4)
    assert office.imports.count() == 2


@pytest.mark.parametrize(("reads_again", "shift"), [("on", HOUR), ("", 0 * HOUR)])
def test_files_follow_a_buildings_new_zone_unless_given_their_own(client, office, admin, reads_again, shift):
    import_file(office, days_csv(5, 4), "local.csv", now=NOW)
    import_file(office, days_csv(2, 1, zone="UTC"), "utc.csv", now=NOW, timezone="UTC")
    client.force_login(admin)
    url = f"/admin/buildings/{office.pk}/"
    fields = {name: value for name, value in client.get(url).context["form"].initial.items() if value}

    client.post(url, fields | {"timezone": "Europe/Paris", "read_again": reads_again})
    work()

    assert (stored(office).start, stored(office).end) == (NOW - 5 * DAY - shift, NOW - DAY)


def test_an_owner_changes_only_their_own_imports_and_buildings(client, office, staff):
    make_building("other")
    batch = import_file(office, days_csv(2, 1), "meter.csv", now=NOW, user=staff).batch
    theirs = uploads.start_upload(office, b"x", "theirs.csv", "", user=staff, now=NOW)

    assert [client.post(f"/import/{batch.pk}/{step}/").status_code for step in ("undo", "read-again")] == [
        403
    ] * 2
    assert client.get(f"/import/uploads/{theirs.pk}/").status_code == 404
    assert "building" in send_file(client, days_csv(2, 1), building="other").context["form"].errors


def test_size_and_number_of_uploads_are_limited(client, monkeypatch):
    monkeypatch.setattr(import_forms, "MAX_UPLOAD_BYTES", 10)
    monkeypatch.setattr(uploads, "MOST_OPEN", 1)

    assert "Zip it" in send_file(client, b"x" * 11).text
    assert send_file(client, b"x").status_code == 302
    assert "Import or discard" in send_file(client, b"y").text
    assert StoredFile.objects.count() == 1


def test_a_failed_job_does_not_leave_the_page_waiting(client):
    url = send_file(client, days_csv(2, 1)).url
    uploads.give_up_on_abandoned()
    assert "Reading the file" in client.get(url).text

    Job.objects.update(state="failed")
    uploads.give_up_on_abandoned()

    assert "The worker failed" in client.get(url).text


def test_files_are_kept_only_while_they_are_of_use(client):
    confirm(client, upload(client, days_csv(2, 1)))
    upload(client, days_csv(3, 2))

    counts = []
    for days in (1, 3, 401):
        files.clear_away(NOW + days * DAY)
        counts.append((Upload.objects.count(), StoredFile.objects.count()))

    assert counts == [(2, 2), (0, 1), (0, 0)]
