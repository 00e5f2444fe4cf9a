from tests.portal.access.answers import staff

TABLE = {
    "models": (staff(200), staff(405)),
    "model-pin": (staff(200), staff(200)),
    "model-compare": (staff(405), staff(302)),
}
