"""Functions for worker processes, which must be able to import them."""

import os
import signal
import sys
import threading
import time
from pathlib import Path


def process_id(_):
    return os.getpid()


def noisy_square(number):
    print("stray output")
    return number**2


def die_once(marker):
    if not Path(marker).exists():
        Path(marker).touch()
        die(None)
    return "survived"


def die(_, **__):
    os.kill(os.getpid(), signal.SIGKILL)


def interrupt_parent_and_wait(_):
    try:
        # A signal that comes just as a sleep begins does not end it.
        threading.Timer(0.5, os.kill, (os.getppid(), signal.SIGINT)).start()
        time.sleep(60)
    except KeyboardInterrupt:
        return "best so far"
    return "never interrupted"


def interrupt_parent_as_on_windows(_):
    """There no signal can be sent to a thread."""
    del signal.pthread_kill
    try:
        os.kill(os.getppid(), signal.SIGINT)
        for _ in range(6000):
            time.sleep(0.01)
    except KeyboardInterrupt:
        return "best so far"
    return "never interrupted"


def standard_input(_):
    return os.path.samestat(os.fstat(0), Path(os.devnull).stat()), "numpy" in sys.modules


def survive_sigterm(_):
    signal.raise_signal(signal.SIGTERM)
    return "survived"


def wait_for_gate(item):
    """Writes which Dask worker it runs under, and holds until the gate opens."""
    folder, number = item
    (folder / f"held-by-{os.getppid()}").touch()
    while not (folder / "gate").exists():
        time.sleep(0.02)
    return number**2
