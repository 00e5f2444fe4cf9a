from tests.portal.access.answers import SIGN_IN, Answers, own, public, signed_in, staff

TABLE = {
    "healthz": (public(200), public(405)),
    "plotly": (public(200), public(405)),
    "favicon": (public(302), public(405)),
    "home": (Answers(200, 200, 302, 302, SIGN_IN), signed_in(405)),
    "my-buildings": (signed_in(200), signed_in(405)),
    "buildings": (staff(200), staff(405)),
    "exclusion-withdraw": (signed_in(405), own(302)),
    "outage-withdraw": (signed_in(405), own(302)),
    "status": (staff(200), staff(405)),
    "job-retry": (staff(405), staff(302)),
    "jobs-retry": (staff(405), staff(302)),
    "alerts": (signed_in(200), signed_in(405)),
    "alert": (own(200), signed_in(405)),
    "alert-acknowledge": (signed_in(405), own(302)),
    "alert-snooze": (staff(405), staff(400)),
    "alert-note": (staff(405), staff(302)),
}
