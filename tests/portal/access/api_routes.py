from tests.portal.access.answers import SIGN_IN, Answers, api, signed_in


def own(status):
    return api(status, other=404)


def staff(status):
    return Answers(status, status, 403, 403, 401)


def admin(status):
    return Answers(status, 403, 403, 403, 401)


NOT_TAKEN = api(405)

TABLE = {
    "tokens": (signed_in(200), signed_in(405)),
    "token-new": (signed_in(200), signed_in(200)),
    "token-revoke": (Answers(404, 404, 200, 404, SIGN_IN), Answers(404, 404, 302, 404, SIGN_IN)),
    "api-docs": (signed_in(200), signed_in(405)),
    "api-docs-schema": (signed_in(200), signed_in(405)),
    "api:metrics": (staff(200), NOT_TAKEN),
    "api:buildings": (api(200), admin(400)),
    "api:building": (own(200), NOT_TAKEN),
    "api:readings": (own(200), own(400)),
    "api:batches": (NOT_TAKEN, own(400)),
    "api:meters": (own(200), NOT_TAKEN),
    "api:controls": (own(200), NOT_TAKEN),
    "api:zones": (own(200), NOT_TAKEN),
    "api:forecast": (own(200), NOT_TAKEN),
    "api:schedule": (own(200), NOT_TAKEN),
    "api:advice": (own(200), NOT_TAKEN),
    "api:test-days": (own(200), NOT_TAKEN),
    "api:portfolio-schedule": (api(200), NOT_TAKEN),
    "api:appliances": (api(200), admin(400)),
    "api:appliance": (own(200), NOT_TAKEN),
    "api:appliance-forecast": (own(200), NOT_TAKEN),
    "api:appliance-flexibility": (own(200), NOT_TAKEN),
    "api:pauses": (api(200), NOT_TAKEN),
    "api:resources": (api(200), admin(400)),
    "api:resource": (own(200), NOT_TAKEN),
    "api:outages": (api(200), api(400)),
    "api:outage": (own(200), NOT_TAKEN),
    "api:exclusions": (api(200), api(400)),
    "api:exclusion": (own(200), NOT_TAKEN),
    "api:day-schedules": (staff(200), NOT_TAKEN),
    "api:day-schedule": (staff(200), NOT_TAKEN),
    "api:day-schedule-override": (NOT_TAKEN, staff(400)),
    "api:day-schedule-freeze": (NOT_TAKEN, staff(200)),
    "api:programmes": (api(200), NOT_TAKEN),
    "api:programme": (api(200), NOT_TAKEN),
    "api:programme-terms": (api(200), NOT_TAKEN),
    "api:nominations": (staff(200), NOT_TAKEN),
    "api:nomination": (staff(200), NOT_TAKEN),
    "api:nomination-accept": (NOT_TAKEN, staff(400)),
    "api:nomination-override": (NOT_TAKEN, staff(400)),
    "api:alerts": (api(200), NOT_TAKEN),
    "api:alert": (own(200), NOT_TAKEN),
    "api:alert-acknowledge": (NOT_TAKEN, own(200)),
    "api:alert-snooze": (NOT_TAKEN, staff(400)),
    "api:alert-notes": (staff(200), staff(400)),
    "api:events": (api(200), staff(400)),
    "api:event": (api(200), NOT_TAKEN),
    "api:event-dispatch": (NOT_TAKEN, staff(400)),
    "api:event-cancel": (NOT_TAKEN, staff(400)),
    "api:event-end": (NOT_TAKEN, staff(400)),
    "api:event-calls": (NOT_TAKEN, staff(400)),
    "api:event-answer": (NOT_TAKEN, own(400)),
    "api:event-release": (NOT_TAKEN, staff(200)),
    "api:baselines": (api(200), NOT_TAKEN),
    "api:baseline": (own(200), NOT_TAKEN),
    "api:settlements": (api(200), NOT_TAKEN),
    "api:settlement": (api(200), NOT_TAKEN),
    "api:statements": (api(200), NOT_TAKEN),
    "api:statement": (api(200), NOT_TAKEN),
    "api:statement-lines": (api(200), NOT_TAKEN),
    "api:statement-finalise": (NOT_TAKEN, staff(400)),
    "api:schema": (api(200), NOT_TAKEN),
}

# The routes that take another method than GET or POST. The body is empty.
CHANGES = {
    ("api:building", "patch"): admin(200),
    ("api:building", "delete"): admin(200),  # It has been in an event, so it is archived.
    ("api:appliance", "patch"): admin(200),
    ("api:appliance", "delete"): admin(204),
    ("api:resource", "patch"): admin(200),
    ("api:resource", "delete"): admin(200),  # It has frozen schedules, so it is retired.
    ("api:outage", "delete"): own(204),
    ("api:exclusion", "delete"): own(204),
    ("api:event", "patch"): staff(200),
}
