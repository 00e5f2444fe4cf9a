from tests.portal.access.answers import SIGN_IN, Answers, admin, signed_in


def _only_its_owner(status):
    return Answers(404, 404, status, 404, SIGN_IN)


TABLE = {
    "notifications": (signed_in(200), signed_in(405)),
    "notification-mail": (signed_in(200), signed_in(302)),
    "notification-mail-test": (signed_in(405), signed_in(302)),
    "notification-webhook-new": (signed_in(200), signed_in(200)),
    "notification-chat-new": (signed_in(200), signed_in(200)),
    "notification-channel": (_only_its_owner(200), _only_its_owner(200)),
    "notification-channel-test": (signed_in(405), _only_its_owner(302)),
    "notification-channel-remove": (_only_its_owner(200), _only_its_owner(302)),
    "admin-notifications": (admin(200), admin(200)),
    "admin-messages": (admin(200), admin(405)),
    "admin-message": (admin(200), admin(405)),
    "admin-message-send": (admin(405), admin(302)),
}
