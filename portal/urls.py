"""Every route. Each one must also be in a table of tests/portal/access/."""

from django.urls import include, path

from portal.views import assets, declarations
from portal.views.alerts import detail as alert
from portal.views.alerts.listing import alert_list
from portal.views.buildings import building_list
from portal.views.health import healthz
from portal.views.my_buildings import my_buildings
from portal.views.portfolio import home

handler500 = "portal.views.failures.server_error"
urlpatterns = [
    path("", home, name="home"),
    path("my-buildings/", my_buildings, name="my-buildings"),
    path("buildings/", building_list, name="buildings"),
    path("buildings/<str:site>/", include("portal.routes.building")),
    path("exclusions/<int:pk>/withdraw/", declarations.withdraw_exclusion, name="exclusion-withdraw"),
    path("outages/<int:pk>/withdraw/", declarations.withdraw_outage, name="outage-withdraw"),
    path("schedule/", include("portal.routes.schedule")),
    path("", include("portal.routes.events")),
    path("", include("portal.routes.nominations")),
    path("", include("portal.routes.baselines")),
    path("", include("portal.routes.earnings")),
    path("", include("portal.routes.controls")),
    path("", include("portal.routes.advice")),
    path("", include("portal.routes.notifications")),
    path("", include("portal.routes.openadr")),
    path("", include("portal.routes.tokens")),
    path("admin/", include("portal.routes.terms")),
    path("status/", include("portal.routes.status")),
    path("models/", include("portal.routes.models")),
    path("import/", include("portal.routes.imports")),
    path("alerts/", alert_list, name="alerts"),
    path("alerts/<int:pk>/", alert.alert_detail, name="alert"),
    path("alerts/<int:pk>/acknowledge/", alert.acknowledge, name="alert-acknowledge"),
    path("alerts/<int:pk>/snooze/", alert.snooze, name="alert-snooze"),
    path("alerts/<int:pk>/notes/", alert.add_note, name="alert-note"),
    path("admin/", include("portal.routes.admin")),
    path("", include("portal.routes.accounts")),
    path("assets/plotly-<str:version>.js", assets.plotly_script, name="plotly"),
    path("favicon.ico", assets.favicon, name="favicon"),
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include("portal.api.urls")),
]
