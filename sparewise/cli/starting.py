"""A quicker start for a process that is the command's own."""

import sys


def spare_pyomo_scipy() -> None:
    """Pyomo imports `scipy.stats` once it sees scipy, which takes longer than most solves.

    Our models need nothing of scipy's, so it is out of sight while Pyomo looks. Pyomo still finds
    it if asked to. Call this before any other thread starts.
    """
    import scipy

    del sys.modules["scipy"]
    try:
        import pyomo.common.dependencies  # noqa: F401
    finally:
        sys.modules["scipy"] = scipy
