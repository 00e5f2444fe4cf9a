from django.urls import path

from portal.views.models import controls
from portal.views.models.portfolio import model_list

urlpatterns = [
    path("", model_list, name="models"),
    path("<int:pk>/pin/", controls.pin, name="model-pin"),
    path("<int:pk>/compare/", controls.compare, name="model-compare"),
]
