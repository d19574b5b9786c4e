"""The Pyomo model and the one place that talks to the solver."""

import importlib
import sys


def _import_pyomo_without_scipy_stats() -> None:
    """Pyomo loads scipy.stats as soon as it sees SciPy, which Numba brings in. We never use it
    here and it doubles the start-up time, so SciPy is out of sight while Pyomo first looks."""
    scipy = importlib.import_module("scipy")
    del sys.modules["scipy"]
    try:
        importlib.import_module("pyomo.common.dependencies")
    finally:
        sys.modules["scipy"] = scipy


_import_pyomo_without_scipy_stats()
