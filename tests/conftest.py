import os


def pytest_sessionstart(session):
    """Compile the kernels once, rather than in every worker and subprocess at the same time."""
    if "PYTEST_XDIST_WORKER" not in os.environ and not session.config.option.collectonly:
        from grouping.solving.solve import warm_up

        warm_up()
