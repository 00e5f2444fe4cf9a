from tests.portal.access.answers import own, public, signed_in, staff

TABLE = {
    "events": (signed_in(200), signed_in(405)),
    "event-new": (staff(200), staff(200)),
    "event": (signed_in(200), signed_in(405)),
    "event-amend": (staff(200), staff(200)),
    "event-cancel": (staff(200), staff(302)),
    "event-end": (staff(200), staff(302)),
    "event-send": (staff(405), staff(302)),
    "event-candidates": (staff(200), staff(405)),
    "event-add": (staff(405), staff(302)),
    "call": (own(200), signed_in(405)),
    "call-accept": (signed_in(405), own(302)),
    "call-decline": (own(200), own(302)),
    "call-release": (staff(200), staff(302)),
    "call-link": (public(410), public(410)),  # Its event is over. test_answer_link.py has the rest.
    "building-events": (own(200), signed_in(405)),
}
