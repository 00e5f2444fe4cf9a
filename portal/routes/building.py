from django.urls import path

from portal.views import declarations
from portal.views.building.data import data
from portal.views.building.model import model
from portal.views.building.overview import overview
from portal.views.building.resources import resources

urlpatterns = [
    path("", overview, name="building"),
    path("data/", data, name="building-data"),
    path("model/", model, name="building-model"),
    path("resources/", resources, name="building-resources"),
    path("declare/", declarations.declare, name="building-declare"),
]
