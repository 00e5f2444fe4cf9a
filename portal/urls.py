"""Every route. Each one must also be in the table of tests/portal/test_access.py."""

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import include, path

from portal.views import account, assets, declarations
from portal.views.admin import buildings, equipment, jobs, people, programmes, tokens
from portal.views.alerts import detail as alert
from portal.views.alerts.listing import alert_list
from portal.views.building.data import data
from portal.views.building.model import model
from portal.views.building.overview import overview
from portal.views.building.resources import resources
from portal.views.buildings import building_list
from portal.views.health import healthz
from portal.views.my_buildings import my_buildings
from portal.views.portfolio import home
from portal.views.schedule.day import freeze_day, schedule_day
from portal.views.schedule.detail import freeze_one, schedule_detail

building_routes = [
    path("", overview, name="building"),
    path("data/", data, name="building-data"),
    path("model/", model, name="building-model"),
    path("resources/", resources, name="building-resources"),
    path("declare/", declarations.declare, name="building-declare"),
]
admin_routes = [
    path("", buildings.building_list, name="admin-buildings"),
    path("buildings/new/", buildings.edit_building, name="admin-building-new"),
    path("buildings/<int:pk>/", buildings.edit_building, name="admin-building"),
    path("buildings/<int:pk>/remove/", buildings.remove_building, name="admin-building-remove"),
    path("resources/", equipment.resource_list, name="admin-resources"),
    path("resources/new/", equipment.edit_resource, name="admin-resource-new"),
    path("resources/<int:pk>/", equipment.edit_resource, name="admin-resource"),
    path("resources/<int:pk>/remove/", equipment.remove_resource, name="admin-resource-remove"),
    path("appliances/", equipment.appliance_list, name="admin-appliances"),
    path("appliances/new/", equipment.edit_appliance, name="admin-appliance-new"),
    path("appliances/<int:pk>/", equipment.edit_appliance, name="admin-appliance"),
    path("appliances/<int:pk>/remove/", equipment.remove_appliance, name="admin-appliance-remove"),
    path("programmes/", programmes.programme_list, name="admin-programmes"),
    path("programmes/new/", programmes.edit_programme, name="admin-programme-new"),
    path("programmes/<int:pk>/", programmes.edit_programme, name="admin-programme"),
    path("programmes/<int:pk>/remove/", programmes.remove_programme, name="admin-programme-remove"),
    path("tolerances/", buildings.edit_tolerances, name="admin-tolerances"),
    path("people/", people.person_list, name="admin-people"),
    path("people/new/", people.edit_person, name="admin-person-new"),
    path("people/<int:pk>/", people.edit_person, name="admin-person"),
    path("tokens/", tokens.token_list, name="admin-tokens"),
    path("tokens/new/", tokens.new_token, name="admin-token-new"),
    path("tokens/<int:pk>/revoke/", tokens.revoke_token, name="admin-token-revoke"),
    path("jobs/", jobs.job_list, name="admin-jobs"),
    path("jobs/<int:pk>/retry/", jobs.retry_job, name="admin-job-retry"),
]
urlpatterns = [
    path("", home, name="home"),
    path("my-buildings/", my_buildings, name="my-buildings"),
    path("buildings/", building_list, name="buildings"),
    path("buildings/<str:site>/", include(building_routes)),
    path("exclusions/<int:pk>/withdraw/", declarations.withdraw_exclusion, name="exclusion-withdraw"),
    path("outages/<int:pk>/withdraw/", declarations.withdraw_outage, name="outage-withdraw"),
    path("schedule/", schedule_day, name="schedule"),
    path("schedule/freeze/", freeze_day, name="schedule-freeze-day"),
    path("schedule/<int:pk>/", schedule_detail, name="schedule-detail"),
    path("schedule/<int:pk>/freeze/", freeze_one, name="schedule-freeze"),
    path("alerts/", alert_list, name="alerts"),
    path("alerts/<int:pk>/", alert.alert_detail, name="alert"),
    path("alerts/<int:pk>/acknowledge/", alert.acknowledge, name="alert-acknowledge"),
    path("alerts/<int:pk>/snooze/", alert.snooze, name="alert-snooze"),
    path("alerts/<int:pk>/notes/", alert.add_note, name="alert-note"),
    path("admin/", include(admin_routes)),
    path("sign-in/", account.sign_in, name="sign-in"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign-out"),
    path("password/", account.change_password, name="password"),
    path("assets/plotly-<str:version>.js", assets.plotly_script, name="plotly"),
    path("favicon.ico", assets.favicon, name="favicon"),
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include("portal.api.urls")),
]
