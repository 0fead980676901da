import gc
import signal
import threading

# The exit status of a process that would only fail again if it were restarted.
DO_NOT_RESTART = 78


def stop_event() -> threading.Event:
    """Set on SIGTERM, Ctrl-C or a closed terminal."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: stop.set())
    return stop


def spare_the_collector() -> None:
    """For a process that has started: its modules are never garbage, so walking them is time lost."""
    gc.freeze()
    gc.set_threshold(50_000)
