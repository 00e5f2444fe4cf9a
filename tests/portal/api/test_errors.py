import pytest
from rest_framework.test import APIClient

from portal.api.alerts import Alerts
from portal.api.errors import CODES


def error_in(response):
    body = response.json()
    assert list(body) == ["code", "detail", "fields"]
    assert body["detail"]
    assert response.status_code == CODES[body["code"]]
    return body["code"], list(body["fields"])


def test_every_kind_of_error_has_the_one_shape(api, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    events = "/api/v1/events/"

    def post(body, content_type="application/json"):
        return error_in(api.post(events, body, content_type=content_type))

    assert error_in(APIClient().get(events)) == ("unauthenticated", [])
    assert error_in(api.post("/api/v1/buildings/")) == ("forbidden", [])
    for nowhere in ("/api", "/api/v2/events/", f"{events}{10**30}/", "/api/v1/buildings/a%00b/"):
        assert error_in(api.get(nowhere)) == ("not_found", [])
    assert error_in(api.put(events)) == error_in(api.options(events)) == ("method_not_allowed", [])
    assert error_in(api.get(events, headers={"Host": "elsewhere.example"})) == ("malformed", [])
    assert post("{") == ("malformed", [])
    assert post("{}") == ("invalid", ["start", "end"])
    assert post('{"\\ud800": 1, "dispatch": "no"}') == ("invalid", ["?", "dispatch"])
    assert post('{"start": "2025-06-20T10:00Z", "end": "2025-06-20T09:00Z"}') == ("refused", [])
    assert post(f'"{"x" * 200}"') == ("too_large", [])
    assert post("a=1", "application/x-www-form-urlencoded") == ("unsupported_media_type", [])


def test_a_fault_of_ours_is_logged_and_not_told(api, monkeypatch, caplog):
    monkeypatch.setattr(Alerts, "get_queryset", lambda view: {}["a private matter"])
    api.raise_request_exception = False

    response = api.get("/api/v1/alerts/")

    assert error_in(response) == ("server_error", [])
    assert "private" not in response.text
    assert "a private matter" in caplog.text


def test_a_missing_slash_keeps_the_method(api):
    response = api.post("/api/v1/events")

    assert (response.status_code, response["Location"]) == (308, "/api/v1/events/")


@pytest.mark.parametrize(
    "query",
    [
        "sight=mill",
        "kind=flood",
        "resolved=maybe",
        "site=a%00b",
        "site=a&site=b",
        "from=9999-12-31",
        "to=2025-01-01&from=2025-01-02",
        "limit=0",
        "offset=-1",
    ],
)
def test_a_bad_filter_is_named(api, query):
    assert error_in(api.get(f"/api/v1/alerts/?{query}")) == ("invalid", [query.split("=")[0]])


def test_an_empty_filter_and_a_page_past_the_end_are_no_errors(api):
    assert api.get(f"/api/v1/alerts/?from=&to=&offset={10**30}&limit={10**30}").json() == {
        "next": None,
        "results": [],
    }
