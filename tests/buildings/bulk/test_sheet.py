import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from buildings.bulk.sheet import SheetError, apply_sheet
from buildings.jobs.models import Job
from buildings.portfolio.models import Building
from tests.factories import NOW, make_building

pytestmark = pytest.mark.django_db
URL = "/admin/buildings/sheet/"


def apply(text, encoding="utf-8", **options):
    return apply_sheet(text.encode(encoding), "list.csv", now=NOW, **options)


def workbook(*rows):
    def cell(value):
        return (
            f'<c t="inlineStr"><is><t>{value}</t></is></c>'
            if isinstance(value, str)
            else f"<c><v>{value}</v></c>"
        )

    data = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="r1" Type="' + office + '/{}" Target="{}"/></Relationships>'
    parts = {
        "_rels/.rels": link.format("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook xmlns:r="{office}"><sheets><sheet name="A" r:id="r1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": link.format("worksheet", "worksheets/sheet1.xml"),
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{data}</sheetData></worksheet>",
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_continental_sheet_creates_a_building(encoding):
    apply("Site;Timezone;Name;Latitude;Meter ID\r\nm1;Europe/Berlin;Mühle;52,5;de 0001\r\n", encoding)

    building = Building.objects.get()
    assert (building.name, building.latitude, building.meter_id) == ("Mühle", 52.5, "DE0001")
    assert building.resources.get().is_indicative


def test_a_workbook_keeps_every_digit_of_a_meter_id():
    apply_sheet(workbook(["site", "timezone", "meter_id"], [7, "UTC", 1900012345678]), "a.xlsx", now=NOW)

    assert list(Building.objects.values_list("site", "meter_id")) == [("7", "1900012345678")]


def test_a_blank_keeps_what_is_stored_and_a_new_region_is_planned():
    make_building("mill", use="Office")
    make_building("shop")

    outcome = apply("site,use,country,colour\nmill,,gb,red\nshop,,,\n")

    assert (outcome.updated, outcome.unchanged_count) == ({"mill": ["country"]}, 1)
    assert outcome.warnings == ["These columns are not used: colour."]
    assert Building.objects.get(site="mill").use == "Office"
    assert list(Job.objects.values_list("kind", "building__site")) == [("plan", "mill")]


def test_every_bad_line_is_named_and_nothing_is_stored():
    lines = [
        "good,UTC,A1",
        "",
        "a,Europe/Lundon,",
        "good,UTC,",
        "b,,",
        "c,UTC,a 1",
        "d,UTC,1.9E+12",
        f"e,UTC,{'9' * 81}",
    ]

    with pytest.raises(SheetError) as refusal:
        apply("\n".join(["site,timezone,meter_id", *lines]))

    causes = ["Europe/London", "also on line 2", "no time zone", "has this meter id", "rounded", "at most 80"]
    for line, (problem, cause) in enumerate(zip(refusal.value.problems, causes, strict=True), 4):
        assert problem.startswith(f"list.csv, line {line}: ")
        assert cause in problem
    assert not Building.objects.exists()


def test_two_buildings_can_swap_meter_ids():
    make_building("a", meter_id="1")
    make_building("b", meter_id="2")

    apply("site,meter_id\na,2\nb,1\n")

    assert dict(Building.objects.values_list("site", "meter_id")) == {"a": "2", "b": "1"}


def test_the_command_stores_nothing_on_a_dry_run(tmp_path):
    (path := tmp_path / "sites.csv").write_text("site,timezone\nmill,UTC\n")
    call_command("sites", path, "--dry-run", stdout=(out := io.StringIO()))

    assert "1 created" in out.getvalue()
    assert not Building.objects.exists()
    call_command("sites", path, stdout=out)
    assert Building.objects.get().site == "mill"


def test_the_admin_page_shows_errors_as_text_and_then_stores(client, admin):
    client.force_login(admin)

    refused = client.post(URL, {"sheet": SimpleUploadedFile("a.csv", b"site,timezone\n<img src=x>,UTC\n")})
    stored = client.post(
        URL, {"sheet": SimpleUploadedFile("a.csv", b"site,timezone\nmill,UTC\n")}, follow=True
    )

    assert "a.csv, line 2" in refused.text
    assert "<img src=x" not in refused.text
    assert "1 created" in stored.text


def test_an_admin_cannot_give_two_buildings_one_meter_id(client, admin):
    make_building("mill", meter_id="AB12")
    client.force_login(admin)
    fields = {
        "name": "Shop",
        "site": "shop",
        "timezone": "UTC",
        "meter_id": "ab 12",
        "silent_after_minutes": 60,
    }

    response = client.post(
        "/admin/buildings/new/", fields | {"tolerance_kw": 1, "tolerance_pct": 1, "duration_minutes": 60}
    )

    assert "Another building has this meter id" in response.text
