import os
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import sumo

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# A suite started in the background ignores Ctrl-C, and so would the commands that it runs.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests never read or fill the user's own cache. Parallel workers share one."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SUMO_CACHE_DIR", str(folder))
        yield


@pytest.fixture(scope="session")
def toy_script():
    return str(Path(__file__).with_name("toy.sumo"))


@pytest.fixture(scope="session")
def toy(toy_script, private_cache):
    return sumo.load(toy_script)


@pytest.fixture
def cli():
    """Runs a command in this process: `cli("run", path, input="text")`."""
    from sumo.cli.commands import cli

    def invoke(*arguments, input=None):
        return CliRunner().invoke(cli, list(map(str, arguments)), input, catch_exceptions=False)

    return invoke
