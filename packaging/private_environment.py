"""The virtual environment that the launcher keeps for one checkout.

A receipt says what was installed, and from what. It is taken away before anything changes and written when
all is done, so an environment without one is in an unknown state, and is made afresh.
"""

import hashlib
import importlib.util
import json
import shutil
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import debian_packages
from progress import LaunchError, run, say

_CONSTRAINTS = "packaging/constraints.txt"


class Receipt(NamedTuple):
    interpreter: str
    """What a virtual environment cannot outlive: its Python and its own place."""
    project: str
    extras: list[str]


class PrivateEnvironment:
    def __init__(self, checkout: Path, folder: Path) -> None:
        self._checkout = checkout
        self._folder = folder
        self._receipt_file = folder / "bibster-receipt.json"
        # This file also marks the folder as the launcher's own, and so as safe to empty.
        self._lock_file = folder / "bibster.lock"
        self.python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

    def ensure(self, extras: set[str]) -> None:
        """Returns once Bibster and these extras are installed as the checkout now describes them."""
        if self._is_ready(extras):
            return
        with self._locked():
            if not self._is_ready(extras):  # Another launcher may have done it while this one waited.
                self._install(extras)

    def _is_ready(self, extras: set[str]) -> bool:
        receipt = self._receipt()
        return receipt is not None and receipt == self._wanted(extras | set(receipt.extras))

    def _receipt(self) -> Receipt | None:
        try:
            receipt = Receipt(**json.loads(self._receipt_file.read_bytes()))
        except (OSError, ValueError, TypeError):
            return None
        return receipt if self.python.exists() else None

    def _wanted(self, extras: set[str]) -> Receipt:
        inputs = [(self._checkout / name).read_bytes() for name in ("pyproject.toml", _CONSTRAINTS)]
        return Receipt(
            interpreter=f"{sys.version} from {Path(sys.base_prefix).resolve()} in {self._folder}",
            project=f"{self._checkout} {hashlib.sha256(b''.join(inputs)).hexdigest()}",
            extras=sorted(extras),
        )

    def _install(self, extras: set[str]) -> None:
        before = self._receipt()
        wanted = self._wanted(extras | set(before.extras if before else ()))
        say(f"Installing Bibster into {self._folder}. Later starts skip this.")
        self._receipt_file.unlink(missing_ok=True)
        if before is None or before.interpreter != wanted.interpreter:
            before = None
            self._create()
        # An isolated build would take the newest build tools, whatever the constraints say.
        project = f".[{','.join(wanted.extras)}]" if wanted.extras else "."
        status = self._pip(*self._build_tools()) or self._pip("--no-build-isolation", "--editable", project)
        if status == 0:
            self._add_wide_groups()
            self._write(wanted)
            return
        if status > 0 and before and before.project == wanted.project:
            self._write(before)  # Asking for the tests while offline must not cost the user a working app.
        raise LaunchError("Installing failed, for the reason given above. It needs a network connection.")

    def _add_wide_groups(self) -> None:
        """Only from a wheel, since building OpenDHT takes a C++ compiler and a dozen libraries."""
        status = self._pip(
            "--only-binary=:all:", *self._pyproject()["project"]["optional-dependencies"]["wide"]
        )
        if status < 0:
            raise LaunchError("Installing was interrupted.")
        if status:
            say(
                "OpenDHT could not be installed, as happens on systems that it is not made for. "
                "Everything works without it, except groups that span institutions."
            )

    def _create(self) -> None:
        if importlib.util.find_spec("ensurepip") is None:
            debian_packages.install(
                [f"python3.{sys.version_info.minor}-venv"],
                "This Python cannot make virtual environments: its python3-venv package is missing.",
            )
        for path in self._folder.iterdir():
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            elif path != self._lock_file:
                path.unlink()
        # The launcher may have been started with the very Python that was just removed.
        base_python = getattr(sys, "_base_executable", sys.executable)
        if run([base_python, "-I", "-m", "venv", self._folder]) != 0:
            raise LaunchError(f"Python could not make a virtual environment in {self._folder}.")

    def _build_tools(self) -> list[str]:
        return [*self._pyproject()["build-system"]["requires"], "editables"]  # Hatchling's, for --editable.

    def _pyproject(self) -> dict[str, Any]:
        return tomllib.loads((self._checkout / "pyproject.toml").read_text(encoding="utf-8"))

    def _pip(self, *arguments: str) -> int:
        # With PYTHONPATH in force, pip would take the packages on it for installed.
        pip = [str(self.python), "-I", "-m", "pip", "--disable-pip-version-check"]
        return run([*pip, "install", "--no-user", "-c", _CONSTRAINTS, *arguments], cwd=self._checkout)

    def _write(self, receipt: Receipt) -> None:
        self._receipt_file.write_text(json.dumps(receipt._asdict(), indent=2), encoding="utf-8")

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self._folder.mkdir(parents=True, exist_ok=True)
        if any(self._folder.iterdir()) and not self._lock_file.exists():
            raise LaunchError(
                f"{self._folder} holds files that the launcher did not put there. "
                "Move them away, or name a new folder in BIBSTER_VENV."
            )
        with self._lock_file.open("ab") as lock:
            if not _take(lock.fileno(), wait=False):
                say("Waiting for another launcher to finish installing…")
                while not _take(lock.fileno(), wait=True):
                    pass
            yield


def _take(descriptor: int, *, wait: bool) -> bool:
    """Locks a file until it is closed or the process dies. Windows gives up a wait after ten seconds."""
    if sys.platform == "win32":
        import msvcrt

        try:
            msvcrt.locking(descriptor, msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
        except OSError:
            return False
    else:
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            return False
    return True
