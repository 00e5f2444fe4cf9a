from buildings.portfolio.models.appliances import Appliance
from buildings.portfolio.models.people import Role, User
from buildings.portfolio.models.plant import ComfortSettings, Control, Zone
from buildings.portfolio.models.programmes import Programme
from buildings.portfolio.models.resources import Outage, Resource
from buildings.portfolio.models.sites import Building
from buildings.portfolio.models.tokens import ApiToken, IdempotencyKey, RequestCount
from buildings.portfolio.models.tolerances import PortfolioSettings, Tolerances

__all__ = [
    "ApiToken",
    "Appliance",
    "Building",
    "ComfortSettings",
    "Control",
    "IdempotencyKey",
    "Outage",
    "PortfolioSettings",
    "Programme",
    "RequestCount",
    "Resource",
    "Role",
    "Tolerances",
    "User",
    "Zone",
]
