from tests.portal.access.answers import own, signed_in, staff

TABLE = {
    "baseline": (own(200), signed_in(405)),
    "baseline-compare": (own(200), signed_in(405)),
    "baseline-compare-run": (staff(200), staff(200)),
    "baseline-methods": (staff(200), staff(405)),
    "baseline-method": (staff(200), staff(200)),
    "baseline-method-reset": (staff(405), staff(302)),
    "building-baselines": (own(200), signed_in(405)),
    "building-baselines-trial": (staff(200), staff(200)),
}
