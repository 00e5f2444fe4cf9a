import time

GIVE_UP_SECONDS = 420  # Only so that a broken test ends. It says nothing about speed.


def wait_for(condition):
    """Return the first true value that `condition` gives."""
    deadline = time.monotonic() + GIVE_UP_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {condition}."
        time.sleep(0.1)
    return value
