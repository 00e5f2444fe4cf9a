"""Which of our buildings and tariffs an event is meant for."""

from dataclasses import dataclass

from django.db.models import QuerySet

from buildings.openadr.contact import storable
from buildings.openadr.models import ReceivedEvent, RemoteProgramme, RemoteTarget
from buildings.portfolio.models import Building
from buildings.tariffs.models import Tariff


@dataclass(frozen=True)
class Reach:
    remote: RemoteProgramme
    targets: list[RemoteTarget]
    building_ids: list[int] | None  # None: all of the programme's.
    tariffs: list[Tariff]

    @property
    def lack(self) -> str:
        """Why no building can be called."""
        if self.remote.programme is None:
            return f"Its programme, “{self.remote}”, is not mapped to one of ours."
        if self.building_ids == []:
            names = ", ".join(each.key for each in self.targets[:5])
            return f"None of its targets is mapped to a building: {names}."
        return ""

    @property
    def buildings(self) -> QuerySet[Building]:
        if self.building_ids is not None:
            return Building.objects.filter(pk__in=self.building_ids)
        return buildings_of(self.remote)

    def meets(self, other: "Reach") -> bool:
        if self.remote.programme_id != other.remote.programme_id:
            return False
        if self.building_ids is None or other.building_ids is None:
            return True
        return not set(self.building_ids).isdisjoint(other.building_ids)


def reach_of(received: ReceivedEvent) -> Reach:
    """One mapped target is enough: the others may well be other aggregators'."""
    remote, keys = received.remote_programme, [storable(key) for key in received.incoming.targets]
    targets = list(received.connection.targets.filter(key__in=keys).select_related("tariff"))
    ids = None
    if keys and not any(each.means_all for each in targets):
        named = RemoteTarget.buildings.through.objects.filter(remotetarget__in=targets)
        ids = sorted(set(named.values_list("building", flat=True)))
    tariffs = list(dict.fromkeys(each.tariff for each in targets if each.tariff))
    if not tariffs and remote.tariff and ids != []:
        tariffs = [remote.tariff]
    return Reach(remote, targets, ids, tariffs)


def buildings_of(remote: RemoteProgramme) -> QuerySet[Building]:
    """Return those with a resource in the mapped programme or, if there is none, those on the mapped tariff."""
    if remote.programme:
        resources = remote.programme.resources.filter(retired_at=None).exclude(reviewed_at=None)
        return Building.objects.filter(pk__in=resources.values("building"), historic_until=None)
    return Building.objects.filter(supply__tariff=remote.tariff) if remote.tariff else Building.objects.none()
