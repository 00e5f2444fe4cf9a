from buildings.portfolio.models.appliances import Appliance
from buildings.portfolio.models.people import ApiToken, Role, User
from buildings.portfolio.models.plant import ComfortSettings, Control, Zone
from buildings.portfolio.models.programmes import Programme
from buildings.portfolio.models.resources import Outage, Resource
from buildings.portfolio.models.sites import Building
from buildings.portfolio.models.tolerances import PortfolioSettings, Tolerances

__all__ = [
    "ApiToken",
    "Appliance",
    "Building",
    "ComfortSettings",
    "Control",
    "Outage",
    "PortfolioSettings",
    "Programme",
    "Resource",
    "Role",
    "Tolerances",
    "User",
    "Zone",
]
