from buildings.notifications.outbox import send_test


def furnish(world, now):
    """The mill's owner gets a channel that wants nothing, and a test that was tried there."""
    owner = world.mill.owners.get()
    channel = owner.channels.create(kind="webhook", name="Plant room", service="hooks.example.com")
    message = send_test(owner, channel, now)
    message.attempts.create(number=1, to=channel.service, started_at=now)
    return {
        **dict.fromkeys([f"notification-channel{end}" for end in ("", "-test", "-remove")], channel.pk),
        **dict.fromkeys(["admin-message", "admin-message-send"], message.pk),
    }
