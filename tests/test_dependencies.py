"""The declared ranges of versions. `make test-lowest` runs the code on their lower ends."""

from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from pipeline._common.versions import versions
from tests.lowest_versions import requirements
from tests.support import ROOT

PINS = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}
ARM_MAC = {"sys_platform": "darwin", "platform_machine": "arm64"}


def on(system, lines):
    return [each for each in map(Requirement, lines) if each.marker is None or each.marker.evaluate(system)]


def allows(system, lines, name, version):
    return all(version in each.specifier for each in on(system, lines) if each.name == name)


def pinned(system):
    return {pin.name: Version(next(iter(pin.specifier)).version) for pin in on(system, PINS)}


@pytest.mark.parametrize("system", [LINUX, INTEL_MAC, ARM_MAC])
def test_every_pin_is_within_its_range(system):
    assert [name for name, version in pinned(system).items() if not allows(system, requirements(), name, version)] == []


@pytest.mark.parametrize("name", ["numba", "ortools", "ray"])
def test_a_library_whose_private_names_we_use_is_allowed_only_up_to_the_tested_release(name):
    tested = pinned(LINUX)[name]
    assert not allows(LINUX, requirements(), name, f"{tested.major}.{tested.minor + 1}")


def test_an_intel_mac_gets_the_last_releases_that_were_built_for_it():
    for name, version in {"numba": "0.62.1", "llvmlite": "0.45.1", "numpy": "2.3.5", "ray": "2.49.2"}.items():
        assert allows(INTEL_MAC, requirements() + PINS, name, version)
    assert not allows(INTEL_MAC, requirements(), "numba", "0.63")


def test_scipy_is_past_its_slow_highs_wrapper_and_is_recorded_with_the_results():
    assert not allows(LINUX, requirements(), "scipy", "1.15.2")
    assert versions()["scipy"] == metadata.version("scipy")
