"""What each role gets from a route. The tables beside this give a pair: for a GET, and for an empty POST.

A form that needs input answers an empty POST with 200 and its errors.
"""

from typing import NamedTuple

SIGN_IN = "sent to sign in"


class Answers(NamedTuple):
    admin: object
    staff: object
    owner: object  # Of the building that the address is about.
    other: object  # An owner of another building.
    nobody: object


def public(status):
    return Answers(status, status, status, status, status)


def signed_in(status):
    return Answers(status, status, status, status, SIGN_IN)


def own(status):
    return Answers(status, status, status, 404, SIGN_IN)


def staff(status):
    return Answers(status, status, 403, 403, SIGN_IN)


def admin(status):
    return Answers(status, 403, 403, 403, SIGN_IN)


def api(status, other=None):
    return Answers(status, status, status, other or status, 401)
