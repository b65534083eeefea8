"""The steps of a build. build.py runs this in the environment that it has made."""

import importlib.util
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import deb
import icons
from places import APP, CHECKOUT, DIST, STAGE
from progress import LaunchError, say

from bibster import __version__

_MOST_MEGABYTES = 250


def main() -> None:
    os.umask(0o022)  # Whoever builds it, everyone must be able to run it.
    shutil.rmtree(STAGE, ignore_errors=True)
    STAGE.mkdir(parents=True)
    icons.write(CHECKOUT / "resources/icon.svg", STAGE)
    say("Freezing…")
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={STAGE}"]
    _run(sys.executable, "-I", "-m", "PyInstaller", *options, CHECKOUT / "packaging/bibster.spec")
    shutil.copytree(STAGE / "licences", APP / "licences")
    _try_out()
    say("Packing…")
    for made in _packages():
        say(f"Built {made}")


def _try_out() -> None:
    """A module or a file that PyInstaller overlooked shows only when the app runs."""
    bibster = APP / ("bibster-cli.exe" if sys.platform == "win32" else "bibster")
    for arguments in (
        ["import", str(CHECKOUT / "resources/samples/sample.bib")],
        ["export", "--format", "turtle"],
        ["query", "SELECT * { ?paper swrc:title ?title } LIMIT 1"],
        ["cite", "nejdl2002edutella"],
    ):
        _run(bibster, "--home", STAGE / "home", "--interface", "127.0.0.1", *arguments)
    if not importlib.util.find_spec("opendht"):
        say(
            "Warning: this system has no wheel of OpenDHT, so the app joins no group that spans institutions."
        )
    megabytes = sum(file.lstat().st_size for file in APP.rglob("*")) / 10**6
    say(f"Built {APP}, of {megabytes:.0f} MB")
    if megabytes >= _MOST_MEGABYTES:
        say(f"Warning: it should stay under {_MOST_MEGABYTES} MB. See what is new in it.")


def _packages() -> list[Path]:
    name = DIST / f"Bibster-{__version__}-{platform.system()}-{platform.machine()}"
    if sys.platform == "darwin":
        # Python's zipfile would turn the bundle's links into copies, which breaks its signature.
        _run("ditto", "-c", "-k", "--keepParent", DIST / "Bibster.app", f"{name}.zip")
        return [DIST / "Bibster.app", Path(f"{name}.zip")]
    if sys.platform == "win32":
        return [Path(shutil.make_archive(str(name), "zip", DIST, APP.name))]
    if not shutil.which("dpkg-deb"):
        say("There is no dpkg-deb here, so no .deb is made.")
        return []
    return [deb.build(__version__)]


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    try:
        main()
    except (LaunchError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Bibster cannot be built. {error}")
