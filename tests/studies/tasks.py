"""Functions for worker processes, which must be able to import them."""

import os
import signal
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


def die(_):
    os.kill(os.getpid(), signal.SIGKILL)


def interrupt_parent_and_wait(_):
    try:
        os.kill(os.getppid(), signal.SIGINT)
        time.sleep(60)
    except KeyboardInterrupt:
        return "best so far"
    return "never interrupted"


def wait_for_gate(item):
    """Writes which Dask worker it runs under, and holds until the gate opens."""
    folder, number = item
    (folder / f"held-by-{os.getppid()}").touch()
    while not (folder / "gate").exists():
        time.sleep(0.02)
    return number**2
