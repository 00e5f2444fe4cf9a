from django.urls import path

from buildings.notifications.models import Channel
from portal.views.notifications import admin, own

urlpatterns = [
    path("notifications/", own.own_page, name="notifications"),
    path("notifications/e-mail/", own.edit_mail, name="notification-mail"),
    path("notifications/e-mail/test/", own.try_place, name="notification-mail-test"),
    path(
        "notifications/new-webhook/",
        own.add_channel,
        {"kind": Channel.Kind.WEBHOOK},
        "notification-webhook-new",
    ),
    path("notifications/new-chat/", own.add_channel, {"kind": Channel.Kind.APPRISE}, "notification-chat-new"),
    path("notifications/<int:pk>/", own.edit_channel, name="notification-channel"),
    path("notifications/<int:pk>/test/", own.try_place, name="notification-channel-test"),
    path("notifications/<int:pk>/remove/", own.remove_channel, name="notification-channel-remove"),
    path("admin/notifications/", admin.settings_page, name="admin-notifications"),
    path("admin/messages/", admin.message_list, name="admin-messages"),
    path("admin/messages/<int:pk>/", admin.message_page, name="admin-message"),
    path("admin/messages/<int:pk>/send/", admin.send_again, name="admin-message-send"),
]
