"""Generated sites are replanned each week, and each week is judged by the ledger."""

import pytest

from tests.planning.years import year

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("seed", [5, 11, 22])
def test_two_months_of_replans_agree_with_the_ledger(seed):
    assert year(seed, weeks=8)["replans"] == 8


@pytest.mark.slow
@pytest.mark.parametrize("seed", [11, 22])
def test_a_year_of_replans_agrees_with_the_ledger(seed):
    counts = year(seed)
    assert counts["replans"] == 52
    assert all(counts[key] for key in ("jobs missed", "jobs late", "jobs skipped", "newer exports"))
