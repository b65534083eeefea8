"""The launcher, with every command that would install something replaced by a record of it."""

import ast
import importlib
import io
import os
import re
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

CHECKOUT = Path(__file__).resolve().parent.parent
PACKAGING = CHECKOUT / "packaging"

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(PACKAGING)
    launch, progress, debian, qt, private = map(
        importlib.import_module,
        ["launch", "progress", "debian_packages", "qt_libraries", "private_environment"],
    )

WINDOW = {
    "no arguments": ([], True),
    "files": (["a.bib", "search"], True),
    "demo": (["--json", "demo"], True),
    "a home named like a command": (["--home", "search"], True),
    "a command": (["search", "demo"], False),
    "a newer command": (["undo"], False),
    "a command after options": (["--home", "h", "--interface=127.0.0.1", "--json", "serve"], False),
    "help": (["demo", "--help"], False),
    "version": (["--version"], False),
}


@pytest.mark.parametrize(("arguments", "opens"), WINDOW.values(), ids=WINDOW)
def test_opens_window(arguments, opens):
    assert launch.opens_window(arguments) is opens


PLATFORMS = {
    "no display": ({"QT_QPA_PLATFORM": "xcb"}, None),
    "X11": ({"DISPLAY": ":0"}, "xcb"),
    "Wayland": ({"DISPLAY": ":0", "WAYLAND_DISPLAY": "w"}, "wayland"),
    "chosen": ({"WAYLAND_DISPLAY": "w", "QT_QPA_PLATFORM": "xcb:nograb;wayland"}, "xcb"),
}


@pytest.mark.parametrize(("variables", "platform"), PLATFORMS.values(), ids=PLATFORMS)
def test_window_platform(variables, platform):
    assert qt.window_platform(variables) == platform


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A checkout and its environment. Each command is noted in `steps`, and pip ends as `pip` says."""
    checkout = tmp_path / "a checkout"
    shutil.copytree(PACKAGING, checkout / "packaging")
    shutil.copy(CHECKOUT / "pyproject.toml", checkout)
    environment = private.PrivateEnvironment(checkout, checkout / ".venv")
    site = SimpleNamespace(checkout=checkout, environment=environment, steps=[], pip=lambda: 0)

    def run(command, **options):
        site.steps.append("pip " + re.split("[<>=]", command[-1])[0] if "pip" in command else "venv")
        environment.python.parent.mkdir(exist_ok=True)
        environment.python.touch()
        return site.pip() if "pip" in command else 0

    def ensure(*extras):
        site.steps.clear()
        environment.ensure(set(extras))
        return site.steps

    site.ensure = ensure
    monkeypatch.setattr(private, "run", run)
    monkeypatch.setattr(debian, "install", lambda packages, reason: site.steps.extend(packages))
    return site


UPDATE = ["pip editables", "pip .", "pip opendht"]
AFRESH = ["venv", *UPDATE]


def append(path):
    path.write_bytes(path.read_bytes() + b"# more\n")


CHANGES = {
    "nothing": (lambda site, patch: None, []),
    "pyproject.toml": (lambda site, patch: append(site.checkout / "pyproject.toml"), UPDATE),
    "the constraints": (lambda site, patch: append(site.checkout / "packaging/constraints.txt"), UPDATE),
    "the Python": (lambda site, patch: patch.setattr(sys, "version", "3.99"), AFRESH),
    "its Python is gone": (lambda site, patch: site.environment.python.unlink(), AFRESH),
    "a damaged receipt": (lambda site, patch: append(site.checkout / ".venv/bibster-receipt.json"), AFRESH),
}


@pytest.mark.parametrize(("change", "steps"), CHANGES.values(), ids=CHANGES)
def test_a_later_start_installs_only_after_a_change(site, monkeypatch, change, steps):
    assert site.ensure()[-4:] == AFRESH
    change(site, monkeypatch)
    assert site.ensure() == steps
    assert site.ensure() == []


def test_a_moved_checkout_is_installed_again(site, tmp_path):
    site.ensure()
    moved = shutil.copytree(site.checkout, tmp_path / "moved")
    private.PrivateEnvironment(moved, site.checkout / ".venv").ensure(set())
    assert site.steps[-6:] == UPDATE * 2


def test_the_test_extra_is_installed_once(site):
    site.ensure()
    assert site.ensure("test") == ["pip editables", "pip .[test]", "pip opendht"]
    assert site.ensure() == site.ensure("test") == []


def test_a_system_without_a_wheel_of_opendht_does_without_and_does_not_try_at_each_start(site, capsys):
    site.pip = lambda: int(site.steps[-1] == "pip opendht")
    assert site.ensure()[-4:] == AFRESH
    assert "except groups that span institutions" in capsys.readouterr().err
    assert site.ensure() == []


def interrupt():
    raise KeyboardInterrupt


FAILURES = {
    "interrupted": (interrupt, KeyboardInterrupt, AFRESH),
    "pip was killed": (lambda: -9, progress.LaunchError, AFRESH),
    "offline, which leaves the app working": (lambda: 1, progress.LaunchError, []),
}


@pytest.mark.parametrize(("pip", "error", "steps"), FAILURES.values(), ids=FAILURES)
def test_the_start_after_a_failed_install(site, pip, error, steps):
    site.ensure()
    site.pip = pip
    with pytest.raises(error):
        site.ensure("test")
    site.pip = lambda: 0
    assert site.ensure() == steps


def test_someone_elses_folder_is_left_alone(site):
    with pytest.raises(progress.LaunchError, match="BIBSTER_VENV"):
        private.PrivateEnvironment(site.checkout, site.checkout).ensure(set())
    assert (site.checkout / "pyproject.toml").exists()


def test_a_missing_venv_module_is_offered(site, monkeypatch):
    monkeypatch.setitem(sys.modules, "ensurepip", None)
    assert site.ensure() == [f"python3.{sys.version_info.minor}-venv", *AFRESH]


# Each case: the machine, the commands that run, and the message if the launcher gives up.
APT = {
    "root": ({"root": True}, ["apt-get install"], None),
    "no package lists": ({"root": True, "lists": False}, ["apt-get update", "apt-get install"], None),
    "agreed": ({"agreed": True}, ["sudo install"], None),
    "declined": ({}, [], "sudo apt-get install libtoad1"),
    "another distribution": ({"root": True, "debian": False}, [], "package manager.*libtoad1"),
    "apt fails": ({"agreed": True, "status": 100}, ["sudo install", "sudo update", "sudo install"], "failed"),
}


@pytest.mark.parametrize(("machine", "expected", "message"), APT.values(), ids=APT)
def test_installing_system_packages(monkeypatch, machine, expected, message):
    commands = []

    def run(command, **options):
        commands.append(f"{command[0]} {'update' if 'update' in command else 'install'}")
        return machine.get("status", 0)

    monkeypatch.setattr(debian, "run", run)
    monkeypatch.setattr(debian, "agreed", lambda question: machine.get("agreed", False))
    monkeypatch.setattr(debian, "_is_root", lambda: machine.get("root", False))
    monkeypatch.setattr(debian, "_is_debian", lambda: machine.get("debian", True))
    monkeypatch.setattr(debian, "_has_package_lists", lambda: machine.get("lists", True))
    monkeypatch.setattr(shutil, "which", lambda name: name)
    if message:
        with pytest.raises(progress.LaunchError, match=message):
            debian.install(["libtoad1"], "It lacks toads.")
    else:
        debian.install(["libtoad1"], "It lacks toads.")
    assert commands == expected


def test_piped_input_is_no_answer_and_is_left_for_bibster(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\n"))
    assert not progress.agreed("Install?")
    assert sys.stdin.read() == "y\n"


LACKING = {
    "X11 needs the cursor library": ("xcb", "libxcb-cursor.so.0", ["libxcb-cursor0"]),
    "the tests do not": ("offscreen", "libxcb-cursor.so.0", []),
    "the tests need EGL": ("offscreen", "libEGL.so.1", ["libegl1"]),
    "a font": ("offscreen", "font", ["fonts-dejavu-core"]),
}


@pytest.mark.parametrize(("platform", "absent", "packages"), LACKING.values(), ids=LACKING)
def test_missing_libraries(monkeypatch, platform, absent, packages):
    monkeypatch.setattr(qt, "_loads", lambda library: library != absent)
    monkeypatch.setattr(qt, "_has_font", lambda: absent != "font")
    assert list(qt.missing(platform).values()) == packages


def start(site, arguments, program):
    """The real launcher, with `program` in place of the environment's Python."""
    site.ensure("test")
    site.environment.python.write_text(f"#!/bin/sh\n{program}\n")
    site.environment.python.chmod(0o755)
    variables = {k: v for k, v in os.environ.items() if not k.endswith("DISPLAY") and k != "BIBSTER_VENV"}
    command = [sys.executable, site.checkout / "packaging/launch.py", *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, env=variables, text=True)


posix = pytest.mark.skipif(sys.platform == "win32", reason="The stand-in for Python is a shell script.")


@posix
def test_arguments_output_and_status_pass_through(site):
    with start(site, ["--json", "search", "a b"], 'printf "%s|" "$@"; exit 3') as process:
        assert (process.stdout.read(), process.wait()) == ("-P|-m|bibster|--json|search|a b|", 3)


@posix
def test_the_app_takes_over_the_process_so_that_signals_reach_it(site):
    with start(site, [], "echo $$; kill -TERM $$") as process:
        assert (int(process.stdout.read()), process.wait()) == (process.pid, -signal.SIGTERM)


def test_tests_run_offscreen_and_on_loopback(site, monkeypatch):
    monkeypatch.chdir(site.checkout.parent)
    monkeypatch.setattr(os, "environ", {"QT_QPA_PLATFORM": "xcb"})
    monkeypatch.setattr(launch, "CHECKOUT", site.checkout)
    monkeypatch.setattr(launch, "hand_over", lambda command: (command[1:], Path.cwd()))
    monkeypatch.setattr(qt, "ensure", site.steps.append)
    assert launch.main(["test", "-x"]) == (["-m", "pytest", "-x"], site.checkout)
    assert (site.steps[0], site.steps[-2]) == ("offscreen", "pip .[test]")
    assert os.environ == {"QT_QPA_PLATFORM": "offscreen", "BIBSTER_INTERFACE": "127.0.0.1"}


def test_an_old_python_is_told_so(monkeypatch):
    source = ast.parse((PACKAGING / "launch.py").read_text(encoding="utf-8"), feature_version=(3, 6))
    with monkeypatch.context() as old:
        old.setattr(sys, "version_info", (3, 10, 0))
        with pytest.raises(SystemExit, match=r"3\.11 or later"):
            exec(compile(source, "launch.py", "exec"), {})


def test_every_requirement_is_pinned_to_an_exact_version():
    lines = (PACKAGING / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [re.fullmatch(r"([a-z0-9-]+)==[\w.]+", line) for line in lines if not line.startswith("#")]
    assert all(pins)
    pyproject = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))
    project = pyproject["project"]
    groups = [project["dependencies"], pyproject["build-system"]["requires"]]
    groups += [project["optional-dependencies"][extra] for extra in ("test", "lint", "bundle", "wide")]
    required = {re.match(r"[\w-]+", each)[0].lower() for group in groups for each in group}
    assert required - {"bibster"} <= {pin[1] for pin in pins}


def test_the_folder_does_not_shadow_the_package_named_packaging():
    assert not (PACKAGING / "__init__.py").exists()
