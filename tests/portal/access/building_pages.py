from tests.portal.access.answers import own, signed_in

TABLE = {
    "building": (own(200), signed_in(405)),
    "building-data": (own(200), signed_in(405)),
    "building-model": (own(200), signed_in(405)),
    "building-resources": (own(200), signed_in(405)),
    "building-appliances": (own(200), signed_in(405)),
    "building-appliance": (own(200), signed_in(405)),
    "building-appliance-import": (own(200), own(200)),
    "building-declare": (own(200), own(200)),
}
