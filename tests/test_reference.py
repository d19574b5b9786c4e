"""docs/reference.md is made from the docstrings, which explain the whole public API."""

import pytest

import grouping
import risk
from tools.reference import PAGE, Reference, is_exported


@pytest.fixture(scope="module")
def reference():
    return Reference()


def test_the_page_is_current(reference):
    is_current = PAGE.read_text(encoding="utf-8") == reference.text  # A diff would take long.
    assert is_current, "run: python tools/reference.py"


def test_every_argument_and_field_is_explained(reference):
    assert reference.gaps == []


def test_it_shows_exactly_the_exported_names(reference):
    modules = {"grouping": grouping, "grouping.charts": grouping.charts, "risk": risk}
    exported = {f"{at}.{name}" for at, module in modules.items() for name in module.__all__}
    assert set(filter(is_exported, reference.names)) == exported - modules.keys()
