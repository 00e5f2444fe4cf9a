from django.urls import include, path

from portal.views.openadr import editing, mappings, reading

_ADMIN = [
    path("", reading.connection_list, name="admin-connections"),
    path("new/", editing.edit_connection, name="admin-connection-new"),
    path("<int:pk>/", reading.connection_page, name="admin-connection"),
    path("<int:pk>/edit/", editing.edit_connection, name="admin-connection-edit"),
    path("<int:pk>/test/", editing.try_connection, name="admin-connection-test"),
    path("<int:pk>/pause/", editing.switch_connection, {"is_enabled": False}, name="admin-connection-pause"),
    path("<int:pk>/resume/", editing.switch_connection, {"is_enabled": True}, name="admin-connection-resume"),
    path("<int:pk>/remove/", editing.remove_connection, name="admin-connection-remove"),
    path("<int:pk>/programmes/new/", mappings.add_programme, name="admin-connection-programme"),
    path("<int:pk>/targets/new/", mappings.add_target, name="admin-connection-target"),
    path("programmes/<int:pk>/", mappings.edit_programme, name="admin-remote-programme"),
    path("programmes/<int:pk>/remove/", mappings.remove_programme, name="admin-remote-programme-remove"),
    path("targets/<int:pk>/", mappings.edit_target, name="admin-remote-target"),
    path("targets/<int:pk>/remove/", mappings.remove_target, name="admin-remote-target-remove"),
    path("events/<int:pk>/", reading.received_page, name="admin-received"),
]

urlpatterns = [path("admin/connections/", include(_ADMIN))]
