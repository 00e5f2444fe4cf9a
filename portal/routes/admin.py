from django.urls import path

from portal.views.admin import buildings, equipment, people, programmes, sheet, weather

urlpatterns = [
    path("", buildings.building_list, name="admin-buildings"),
    path("buildings/new/", buildings.edit_building, name="admin-building-new"),
    path("buildings/sheet/", sheet.upload_sheet, name="admin-sheet"),
    path("buildings/<int:pk>/", buildings.edit_building, name="admin-building"),
    path("buildings/<int:pk>/remove/", buildings.remove_building, name="admin-building-remove"),
    path("buildings/<int:pk>/bring-back/", buildings.bring_building_back, name="admin-building-bring-back"),
    path("buildings/archived/", buildings.archived_list, name="admin-buildings-archived"),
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
    path("weather/", weather.weather, name="admin-weather"),
    path("weather/test/", weather.try_weather, name="admin-weather-test"),
]
