"""Sort tests into the three runs: `make quick`, `make test` and `make test EVERYTHING=1`.

An unmarked test is in all three. ``@pytest.mark.slow`` takes it out of the first, as does a fixture
that builds on the site, a browser or a copy of the source. ``@pytest.mark.exhaustive`` leaves it to
the last alone.
"""

import os

import pytest

EVERYTHING = os.environ.get("EVERYTHING", "") not in ("", "0")
SLOW_FIXTURES = {"site", "browser", "checkout"}


def sampled(cases, *sample):
    """Return cases for ``parametrize``, of which all but those of the sample are exhaustive."""
    cases = list(cases)
    if unknown := [case for case in sample if case not in cases]:
        raise ValueError(f"the sample names cases that do not exist: {unknown}")
    return [
        pytest.param(case, marks=[] if case in sample else pytest.mark.exhaustive) for case in cases
    ]


def sort_out(item):
    if item.get_closest_marker("exhaustive"):
        item.add_marker(pytest.mark.slow)
        if not EVERYTHING:
            item.add_marker(pytest.mark.skip("outside the sample; EVERYTHING=1 runs it"))
    elif SLOW_FIXTURES.intersection(getattr(item, "fixturenames", ())):
        item.add_marker(pytest.mark.slow)
