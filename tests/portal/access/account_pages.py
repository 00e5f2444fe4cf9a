from tests.portal.access.answers import SIGN_IN, admin, public, signed_in

TABLE = {
    "sign-in": (public(200), public(200)),
    "sign-in-code": (public(SIGN_IN), public(SIGN_IN)),
    "sign-out": (public(405), public(302)),
    "welcome": (public(404), public(404)),
    "password": (signed_in(200), signed_in(200)),
    "password-forgot": (public(200), public(200)),
    "password-choose": (public(200), public(200)),
    "account": (signed_in(200), signed_in(405)),
    "second-factor-add": (signed_in(200), signed_in(200)),
    "second-factor-codes": (signed_in(302), signed_in(302)),
    "second-factor-remove": (signed_in(302), signed_in(302)),
    "admin-sign-in-rules": (admin(200), admin(200)),
    "admin-person-link": (admin(200), admin(200)),
    "admin-person-factor": (admin(200), admin(302)),
    "admin-audit": (admin(200), admin(405)),
}
