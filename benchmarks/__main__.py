"""Install the peers and run the benchmarks.

A benchmark is a module of this folder with a `main()`. It lists what it needs in `PIP` and `APT`.
"""

import os
import pkgutil
import platform
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import click

from benchmarks import harness

NAMES = sorted(
    {module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])}
    - {"__main__", "harness", "launch"}
)


def install(pip: list[str], apt: list[str]) -> None:
    if pip:
        subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *pip], check=True)
    if not shutil.which("apt-get"):
        click.echo(f"Assuming the equivalents of Debian's {', '.join(apt)}", err=True)
    elif subprocess.run(["dpkg", "--status", *apt], capture_output=True).returncode:
        apt_get = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
        subprocess.run([*apt_get, "update", "-qq"], check=True)
        subprocess.run([*apt_get, "install", "-y", "-qq", *apt], check=True)


@click.command(help="Run the named benchmarks, or all, each beside its peers.")
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--install/--no-install", "installing", default=True, help="Install the peers.")
@click.option("--repeat", default=harness.repeat, help="Runs of each process.")
def main(names: tuple[str, ...], installing: bool, repeat: int) -> None:
    modules = [import_module(f"benchmarks.{name}") for name in names or NAMES]
    modules = [module for module in modules if hasattr(module, "main")]
    harness.repeat = repeat
    if installing:
        pip, apt = ([p for m in modules for p in getattr(m, key, [])] for key in ("PIP", "APT"))
        install(pip, ["debian-handbook", *apt])
    click.echo(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for module in modules:
        module.main()


if __name__ == "__main__":
    main()
