from django.urls import include, path

from portal.views.advice import asking, strategies
from portal.views.advice.listing import advice_list
from portal.views.advice.page import advice_page
from portal.views.advice.trials import trial_days

_OF_BUILDING = [
    path("", advice_page, name="building-advice"),
    path("goal/", asking.goal, name="building-advice-goal"),
    path("what-if/", asking.what_if, name="building-advice-what-if"),
    path("day/", asking.day_plan, name="building-advice-day"),
    path("strategies/new/", strategies.new_strategy, name="building-advice-strategy"),
    path("test-days/", trial_days, name="building-advice-tests"),
]

urlpatterns = [
    path("advice/", advice_list, name="advice"),
    path("advice/strategies/<int:pk>/", strategies.edit_strategy, name="advice-strategy"),
    path("advice/strategies/<int:pk>/remove/", strategies.remove_strategy, name="advice-strategy-remove"),
    path("buildings/<str:site>/advice/", include(_OF_BUILDING)),
]
