from django.urls import include, path

from portal.views.controls import columns, editing
from portal.views.controls.page import controls_page
from portal.views.tariffs import editing as tariffs
from portal.views.tariffs import files
from portal.views.tariffs.page import tariff_page

_OF_BUILDING = [
    path("controls/", controls_page, name="building-controls"),
    path("controls/edit/", editing.edit_controls, name="building-controls-edit"),
    path("zones/edit/", editing.edit_zones, name="building-zones-edit"),
    path("comfort/", editing.edit_comfort, name="building-comfort"),
    path("tariff/", tariff_page, name="building-tariff"),
    path("tariff/edit/", tariffs.edit_tariff, name="building-tariff-edit"),
    path("tariff/choose/", tariffs.choose_tariff, name="building-tariff-choose"),
    path("tariff/upload/", files.upload_prices, name="building-tariff-upload"),
    path("tariff/files/<int:pk>/remove/", files.remove_prices, name="building-prices-remove"),
]

urlpatterns = [
    path("buildings/<str:site>/", include(_OF_BUILDING)),
    path("controls/<int:pk>/remove/", editing.remove_control, name="building-control-remove"),
    path("zones/<int:pk>/remove/", editing.remove_zone, name="building-zone-remove"),
    path("import/uploads/<int:pk>/columns/", columns.declare_columns, name="upload-columns"),
]
