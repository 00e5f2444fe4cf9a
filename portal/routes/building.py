from django.urls import path

from portal.views import declarations
from portal.views.appliances.detail import appliance_page
from portal.views.appliances.importing import import_readings
from portal.views.appliances.tab import appliances_tab
from portal.views.building.data import data
from portal.views.building.model import model
from portal.views.building.overview import overview
from portal.views.building.resources import resources

urlpatterns = [
    path("", overview, name="building"),
    path("data/", data, name="building-data"),
    path("model/", model, name="building-model"),
    path("resources/", resources, name="building-resources"),
    path("appliances/", appliances_tab, name="building-appliances"),
    path("appliances/<int:pk>/", appliance_page, name="building-appliance"),
    path("appliances/<int:pk>/import/", import_readings, name="building-appliance-import"),
    path("declare/", declarations.declare, name="building-declare"),
]
