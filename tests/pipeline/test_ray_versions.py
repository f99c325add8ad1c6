import re
import tomllib
from importlib import metadata

import pytest

from cluster.rehearsal import Rehearsal
from pipeline._execute.ray import overrides
from tests.pipeline.rays import OLDEST_RAY, needs_oldest_ray
from tests.pipeline.test_network import SUITE
from tests.support import PIPES, ROOT, finish, needs_namespaces


def refusal(folder):
    folder.write("s.toml", SUITE)
    return folder.run("run", "s", env={"PYTHONPATH": str(folder / "site")}, status=2).stderr


def with_ray(folder, version):
    """Enough of a Ray to be looked at, and too little to start."""
    for name in (f"ray-{version}.dist-info", "ray"):
        (folder / "site" / name).mkdir(parents=True)
    folder.write(f"site/ray-{version}.dist-info/METADATA", f"Name: ray\nVersion: {version}\n")
    folder.write("site/ray/__init__.py", "raise SystemExit('Ray was imported')")
    return folder


def test_the_range_is_the_same_in_the_code_the_package_and_the_tests():
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (major, oldest), (_, newest) = overrides.OLDEST, overrides.NEWEST
    assert any(each.startswith(f"ray>={major}.{oldest},<{major}.{newest + 1}") for each in dependencies)
    assert f"OLDEST_RAY := {major}.{oldest}.0\n" in (ROOT / "Makefile").read_text()
    assert f"\nray=={major}.{newest}." in (ROOT / "constraints.txt").read_text()


def test_an_untested_ray_is_not_started(folder):
    assert re.search("Ray 2.99.0 is not started.*untested", refusal(with_ray(folder, "2.99.0")))


def test_a_ray_that_is_too_old_is_named(folder):
    assert "Ray 2.48.0 is too old" in refusal(with_ray(folder, "2.48.0"))


@needs_namespaces
def test_a_ray_that_cannot_be_kept_quiet_is_not_started(folder):
    (folder / "site").mkdir()
    folder.write("site/sitecustomize.py", "import ray._private.node as node; del node.Node.start_api_server")
    assert re.search("is not started.*start_api_server", refusal(folder))


def joining(cluster, folder, **env):
    folder.write("s.toml", SUITE)
    return finish(cluster.head.start("pipeline", "run", "s", cwd=folder.path, env=env, **PIPES), status=2).stderr


@pytest.mark.slow
@needs_namespaces
@needs_oldest_ray
def test_an_older_head_is_a_mismatch_with_a_token_or_without(folder):
    with Rehearsal(head_env={"PYTHONPATH": str(OLDEST_RAY)}) as cluster:
        for name in ("RAY_AUTH_MODE", "RAY_AUTH_TOKEN"):
            del cluster.head.environment[name]
        for env in ({}, {"RAY_AUTH_TOKEN": "left over"}):
            errors = joining(cluster, folder, **env)
            assert re.search(f"version mismatch.*has Ray 2.49.0 and this machine has {metadata.version('ray')}", errors)
            assert "token" not in errors


@pytest.mark.slow
@needs_namespaces
@needs_oldest_ray
def test_a_newer_head_is_a_mismatch(folder):
    with Rehearsal() as cluster:
        assert re.search("version mismatch.*later Ray", joining(cluster, folder, PYTHONPATH=str(OLDEST_RAY)))


@pytest.mark.slow
@needs_namespaces
def test_a_wrong_token_is_told_from_a_missing_one(folder):
    with Rehearsal() as cluster:
        assert "did not accept this machine's token" in joining(cluster, folder, RAY_AUTH_TOKEN="wrong")
        for name in ("RAY_AUTH_MODE", "RAY_AUTH_TOKEN"):
            del cluster.head.environment[name]
        assert "this machine has none" in joining(cluster, folder)
