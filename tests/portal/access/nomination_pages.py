from tests.portal.access.answers import admin, signed_in, staff

TABLE = {
    "nominations": (staff(200), staff(405)),
    "nomination": (staff(200), staff(200)),
    "nomination-accept": (staff(405), staff(302)),
    "programmes": (signed_in(200), signed_in(405)),
    "programme": (signed_in(200), signed_in(405)),  # Both owners have a building in it.
    "admin-programme-terms": (admin(200), admin(200)),
    "admin-programme-enrol": (admin(200), admin(200)),
    "admin-enrolment": (admin(200), admin(200)),
    "admin-enrolment-remove": (admin(200), admin(302)),
}
