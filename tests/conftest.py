import gc
import os
import secrets
import shutil
import socket
import subprocess
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from bibster.app.home import Home
from bibster.app.sharing import share
from bibster.model.audience import EVERYONE

from support import LOOPBACK, import_text

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As in the program. Idle threads would spin.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each Bibster that a test starts would compile itself.

# On a busy machine, the time that an example takes says nothing.
settings.register_profile(
    "random", max_examples=300, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.register_profile(
    "repeatable", settings.get_profile("random"), max_examples=60, derandomize=True, database=None
)
settings.load_profile("repeatable")

MEMORY = "/dev/shm"
SLOWEST_FIRST = ("test_installed.py", "test_across_routers.py", "app", "cli", "gui", "network", "library")


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would begin with the files that have the most tests.
    gc.set_threshold(20_000)  # By default, the search for garbage starts after every 700 new objects.
    # Temporary files go to memory if it has room and may hold programs. A disk is slow to flush them.
    if os.access(MEMORY, os.W_OK):
        memory = os.statvfs(MEMORY)
        if memory.f_bavail * memory.f_frsize > 2e9 and not memory.f_flag & os.ST_NOEXEC:
            os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", MEMORY)


def pytest_sessionstart():
    if settings().derandomize:
        # Hypothesis also draws on the literals of whichever modules are loaded, which depends on what ran
        # before. It has no setting for that.
        providers._get_local_constants = providers.Constants


def pytest_collection_modifyitems(items):
    """So that no process is left with a long file when the others have finished."""
    places = {name: place for place, name in enumerate(SLOWEST_FIRST)}
    items.sort(key=lambda item: min(places.get(part, len(places)) for part in item.path.parts[-2:]))
    gc.freeze()  # Or each full collection would go through every module and test again.


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """Keeps every test on loopback, away from the user's library and from any other Bibster."""
    monkeypatch.setenv("BIBSTER_INTERFACE", LOOPBACK)
    monkeypatch.setenv("BIBSTER_REALM", secrets.token_hex(8))
    monkeypatch.setenv("BIBSTER_HOME", str(tmp_path / "default-home"))


@pytest.fixture
def make_home(tmp_path):
    with ExitStack() as closing:

        def make(name, bibtex=""):
            home = closing.enter_context(Home(tmp_path / f"home-{secrets.token_hex(3)}", LOOPBACK))
            if name:
                home.set_name(name)
            if bibtex:
                import_text(home, bibtex)
            return home

        yield make


@pytest.fixture
def make_peer(make_home):
    """A home whose peer is running."""

    def make(name, bibtex="", shares=True):
        home = make_home(name, bibtex)
        if shares:
            share(home, None, [EVERYONE])
        home.peer.serve()
        return home

    return make


@pytest.fixture
def silent_node():
    """Gives addresses at which no directory node answers."""
    with ExitStack() as closing:

        def address():
            taken = closing.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            taken.bind((LOOPBACK, 0))
            return f"{LOOPBACK}:{taken.getsockname()[1]}"

        yield address


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    command = ["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(command, capture_output=True, check=False).returncode:
        pytest.skip("only root can mount a small disk")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)
