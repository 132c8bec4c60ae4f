import subprocess
import sys

import pytest

import sumo

distributed = pytest.importorskip("distributed", reason="needs the extra dask")

TEXTS = [f"Ada Byron porte du pain {n} fois. La pomme de terre" for n in range(12_000)]


@pytest.fixture
def cluster(private_cache):
    """A scheduler on loopback, and two workers in processes of their own."""
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=0, scheduler_kwargs={"dashboard": False}, **options
    ) as c:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", c.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with distributed.Client(c) as client:
                client.wait_for_workers(2, timeout=120)
                yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_bag_and_a_run_that_loses_a_worker(cluster, toy, toy_script, tmp_path):
    import dask.bag

    client, workers = cluster
    bag = dask.bag.from_sequence(TEXTS[:20], npartitions=4).map(toy).map(sumo.Analysis.to_conllu)
    assert bag.compute() == [toy(text).to_conllu() for text in TEXTS[:20]]

    (tmp_path / "in.txt").write_text("\n\n".join(TEXTS))
    command = [sys.executable, "-m", "sumo", "run", toy_script, tmp_path / "in.txt"]
    command += ["--format", "conllu", "--scheduler", client.scheduler.address]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        first = process.stdout.readline()
        workers[0].kill()
        assert process.poll() is None
        output = first + process.stdout.read()
    assert process.returncode == 0
    assert output.decode() == toy("\n\n".join(TEXTS)).to_conllu()
