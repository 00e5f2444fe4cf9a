"""Starting sessions. Until the second factor is passed, a session belongs to nobody."""

from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse

from buildings.accounts.models import SecondFactor
from buildings.accounts.passwords import pass_for
from buildings.audit.log import act_as, record
from buildings.audit.models import Entry
from buildings.portfolio.models import User

_PASSED, _WAITING = "second_factor", "awaits_code"
_CODE_WITHIN = timedelta(minutes=10)
_BROWSER_KNOWN_FOR = timedelta(days=365)


def start(request: HttpRequest, user: User, factor: SecondFactor | None) -> None:
    request.session.flush()
    login(request, user)
    mark_passed(request, factor)
    act_as(user.username)
    record(Entry.Action.SIGNED_IN, "second factor" if factor else "password", user.username)


def mark_passed(request: HttpRequest, factor: SecondFactor | None) -> None:
    request.session[_PASSED] = factor and factor.key.hex


def has_passed(request: HttpRequest, factor: SecondFactor | None) -> bool:
    """A session from before the factor was added, or taken away, has not."""
    return bool(request.session.get(_PASSED) == (factor and factor.key.hex))


def await_code(request: HttpRequest, user: User, now: datetime) -> None:
    request.session.flush()
    request.session[_WAITING] = [user.pk, user.get_session_auth_hash(), (now + _CODE_WITHIN).timestamp()]


def awaited_factor(request: HttpRequest, now: datetime) -> SecondFactor | None:
    """Return it if this browser has lately given what is still its person's password."""
    user_id, password_mark, until = request.session.get(_WAITING, [0, "", 0])
    factor = SecondFactor.objects.select_related("user").filter(user=user_id, user__is_active=True).first()
    is_fresh = factor and now.timestamp() < until and password_mark == factor.user.get_session_auth_hash()
    return factor if is_fresh else None


def browser_pass(request: HttpRequest) -> str:
    return request.COOKIES.get(_pass_cookie(), "")


def know_browser(response: HttpResponse, user: User) -> HttpResponse:
    secure = settings.SESSION_COOKIE_SECURE
    response.set_cookie(
        _pass_cookie(), pass_for(user), _BROWSER_KNOWN_FOR, secure=secure, httponly=True, samesite="Lax"
    )
    return response


def _pass_cookie() -> str:
    return f"{settings.SESSION_COOKIE_NAME}_browser"
