from tests.portal.access.answers import own, signed_in

TABLE = {
    "building": (own(200), signed_in(405)),
    "building-data": (own(200), signed_in(405)),
    "building-model": (own(200), signed_in(405)),
    "building-resources": (own(200), signed_in(405)),
    "building-declare": (own(200), own(200)),
}
