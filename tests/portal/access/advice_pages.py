from tests.portal.access.answers import own, signed_in

TABLE = {
    "advice": (signed_in(200), signed_in(405)),
    "advice-strategy": (own(200), own(200)),
    "advice-strategy-remove": (own(200), own(302)),
    "building-advice": (own(200), signed_in(405)),
    "building-advice-goal": (own(200), own(200)),
    "building-advice-what-if": (own(200), own(200)),
    "building-advice-day": (own(200), own(200)),
    "building-advice-strategy": (own(200), own(200)),
    "building-advice-tests": (own(200), own(302)),
}
