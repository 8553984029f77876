"""Tests never download. What needs absent data is skipped, except in CI, where a skip fails."""

import os

import pytest

from stresskit import datasets, simulate

os.environ["STRESSKIT_OFFLINE"] = "1"


def pytest_runtest_setup(item):
    for mark in item.iter_markers("data"):
        for name in mark.args:
            if not datasets.available(name):
                pytest.skip(f"needs public data: run `stresskit data fetch {name}`")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped in CI. {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def lab():
    """A small simulated lab study."""
    return simulate.lab_study(8, seed=1).study
