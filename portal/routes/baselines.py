from django.urls import path

from portal.views.baselines import compare, methods, suitability
from portal.views.baselines.detail import baseline

urlpatterns = [
    path("baselines/<int:pk>/", baseline, name="baseline"),
    path("baselines/compare/<int:pk>/", compare.comparison, name="baseline-compare"),
    path("baselines/compare/<int:pk>/run/", compare.run, name="baseline-compare-run"),
    path("baselines/methods/", methods.method_list, name="baseline-methods"),
    path("baselines/methods/<slug:name>/", methods.edit, name="baseline-method"),
    path("baselines/methods/<slug:name>/reset/", methods.reset, name="baseline-method-reset"),
    path("buildings/<str:site>/baselines/", suitability.tab, name="building-baselines"),
    path("buildings/<str:site>/baselines/trial/", suitability.start, name="building-baselines-trial"),
]
