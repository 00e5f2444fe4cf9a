from rest_framework.test import APIClient

from tests.factories import DAY, HOUR, NOW, run_jobs, scheduled_building, send


def test_buildings_name_their_fallback(api):
    scheduled_building("old")
    scheduled_building("young", days=3)

    old, young = api.get("/api/v1/buildings/").json()["results"]

    assert (old["site"], old["name"], old["timezone"], old["fallback"]) == (
        "old",
        "Old",
        "Europe/London",
        None,
    )
    assert (
        young["fallback"]
        == api.get("/api/v1/alerts/", {"site": "young", "kind": "fallback"}).json()["results"][0][
            "likely_cause"
        ]
    )


def test_alerts_can_be_filtered(api):
    building = scheduled_building()
    send(building, NOW - DAY, NOW - DAY + 4 * HOUR, now=NOW, scale=0.5)
    run_jobs(NOW)

    def found(**query):
        return [
            (row["site"], row["kind"], row["status"])
            for row in api.get("/api/v1/alerts/", query).json()["results"]
        ]

    assert found() == found(resolved="true", kind="shortfall") == [("office", "shortfall", "resolved")]
    assert found(resolved="false") == found(kind="silent") == found(site="other") == []


def test_a_wrong_token_or_a_disabled_user_gets_401(api, staff):
    assert APIClient(headers={"Authorization": "Bearer fd_0"}).get("/api/v1/buildings/").status_code == 401
    staff.is_active = False
    staff.save()
    assert api.get("/api/v1/buildings/").status_code == 401
