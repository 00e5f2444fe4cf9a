"""The methods, and the parameters that staff set for comparisons and trials."""

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from buildings.baselines.models import MethodSettings
from buildings.baselines.parameters import current_methods, reset_parameters, set_parameters
from buildings.baselines.working import parameters_of
from forecasting.baselines.methods import METHODS
from portal.forms.baselines import parameters_form
from portal.ui import cells
from portal.ui.guards import signed_in, staff_only
from portal.ui.responses import done, form_page, page, submitted
from portal.ui.tables import Column, Table
from portal.views.baselines.wording import description_of


@staff_only
@require_safe
def method_list(request: HttpRequest) -> HttpResponse:
    changed = {row.method: row for row in MethodSettings.objects.select_related("changed_by")}

    def described(name: str) -> str:
        return description_of(
            name, changed[name].parameters if name in changed else parameters_of(METHODS[name])
        )

    def state(name: str) -> str:
        return "altered" if name in changed else "standard"

    def reset_button(name: str) -> str:
        return cells.post_button("Reset", "baseline-method-reset", name) if name in changed else ""

    columns = [
        Column(
            "Method",
            "method",
            str,
            lambda name: cells.with_detail(cells.link(name, "baseline-method", name), described(name)),
        ),
        Column("", "description", described),
        Column("Parameters", "parameters", state, lambda name: cells.badge(state(name))),
        Column("Changed", "changed_at", lambda name: changed[name].changed_at if name in changed else None),
        Column("By", "changed_by", lambda name: changed[name].changed_by if name in changed else None),
        Column("Action", "", show=reset_button),
    ]
    return page(
        request, "baselines/methods.html", {"methods": Table("methods", "Methods", columns, list(METHODS))}
    )


@staff_only
@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: HttpRequest, name: str) -> HttpResponse:
    _check_name(name)
    form = parameters_form(name, current_methods()[name], submitted(request))
    if form.is_valid():
        set_parameters(name, form.method, by=signed_in(request), now=timezone.now())
        return done(
            request,
            f"Saved. The next comparison or trial uses these parameters of {name}.",
            "baseline-methods",
        )
    intro = "They hold for every building, in comparisons and trials only. What a programme pays on does not change."
    return form_page(
        request, form, title=f"Parameters of {name}", intro=intro, back=reverse("baseline-methods")
    )


@staff_only
@require_POST
def reset(request: HttpRequest, name: str) -> HttpResponse:
    _check_name(name)
    reset_parameters(name)
    return done(request, f"The parameters of {name} are the standard ones again.", "baseline-methods")


def _check_name(name: str) -> None:
    if name not in METHODS:
        raise Http404
