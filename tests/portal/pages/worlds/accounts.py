from buildings.accounts.invitations import new_offer
from buildings.accounts.links import first_admin_path
from buildings.audit.log import Actor, acting
from buildings.audit.models import Entry


def furnish(world, now):
    """A password link, which leaves an entry in the audit log, and a first admin's link that came too late."""
    with acting(Actor(Entry.Via.COMMAND, lambda: ("", "recover"))):
        offer = new_offer(world.people["staff"], now)
    return {"password-choose": offer.url.split("/")[-2], "welcome": first_admin_path(now).split("/")[-2]}
