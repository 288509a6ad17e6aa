"""What the tests share with the examples in the docstrings and the manual."""

import sys

import pytest


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore:FigureCanvasAgg is non-interactive")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
