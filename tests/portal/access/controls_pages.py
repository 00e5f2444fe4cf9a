from tests.portal.access.answers import SIGN_IN, Answers, admin, own, signed_in


def comfort(status):
    return Answers(status, 403, status, 404, SIGN_IN)


TABLE = {
    "building-controls": (own(200), signed_in(405)),
    "building-controls-edit": (admin(200), admin(302)),
    "building-zones-edit": (comfort(200), comfort(302)),
    "building-comfort": (comfort(200), comfort(200)),
    "building-control-remove": (admin(200), admin(302)),
    "building-zone-remove": (admin(200), admin(302)),
    "upload-columns": (admin(200), admin(200)),
    "building-tariff": (own(200), signed_in(405)),
    "building-tariff-edit": (own(200), own(200)),
    "building-tariff-choose": (own(200), own(302)),
    "building-tariff-upload": (own(200), own(200)),
    "building-prices-remove": (own(200), own(302)),
}
