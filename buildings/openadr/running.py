from threading import Event


def run(stop: Event) -> None:
    stop.wait()
