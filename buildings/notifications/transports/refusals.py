from datetime import timedelta
from http import HTTPStatus

from buildings.outbound.failures import CallFailed
from buildings.outbound.http import Reply


class Refused(CallFailed):
    """The receiver answered, and did not take the message."""

    def __init__(self, text: str, *, is_final: bool = False, retry_after: timedelta = timedelta()) -> None:
        super().__init__(text)
        self.is_final, self.retry_after = is_final, retry_after


def refusal_in(reply: Reply) -> Refused:
    """The body is left out: it may quote the address, or be a page that only this machine can reach."""
    advice = " Redirects are not followed." * (
        HTTPStatus.MULTIPLE_CHOICES <= reply.status < HTTPStatus.BAD_REQUEST
    )
    return Refused(
        f"The receiver answered {reply.status}.{advice}",
        is_final=reply.status == HTTPStatus.GONE,
        retry_after=reply.retry_after,
    )
