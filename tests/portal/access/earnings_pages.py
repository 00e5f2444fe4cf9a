from tests.portal.access.answers import signed_in, staff

# Both owners have a building in the world's event, and so on its statement.
TABLE = {
    "earnings": (signed_in(200), signed_in(405)),
    "event-report": (signed_in(200), signed_in(405)),
    "statement": (signed_in(200), signed_in(405)),
    "statement-finalise": (staff(200), staff(200)),
}
