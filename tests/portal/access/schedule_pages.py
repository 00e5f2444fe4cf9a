from tests.portal.access.answers import staff

TABLE = {
    "schedule": (staff(200), staff(405)),
    "schedule-outlook": (staff(200), staff(405)),
    "schedule-freeze-day": (staff(200), staff(302)),
    "schedule-detail": (staff(200), staff(200)),
    "schedule-freeze": (staff(200), staff(302)),
}
