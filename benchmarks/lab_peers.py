"""The peers of the lab benchmark: their libraries, their processes, and one more in this process."""

import lzma
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from typing import Self

import psutil
from lan import Lan

from bibster.app import groups
from bibster.app.home import Home
from bibster.app.sharing import share

_BIBSTER = [sys.executable, "-m", "bibster"]
_LOOPBACK = "127.0.0.1"
_PATIENCE = 180


def prepared(data: Path, folder: Path, peers: int, entries: int) -> dict[str, Path]:
    homes = {f"p{number}": folder / f"p{number}" for number in range(peers)}
    texts = iter(lzma.decompress((data / "dblp.bib.xz").read_bytes()).removeprefix(b"@").split(b"\n@"))
    for home in homes.values():
        bibtex = b"".join(b"\n@" + text for text in islice(texts, entries))
        if not home.exists():
            command = [*_BIBSTER, "--interface", _LOOPBACK, "--home", str(home), "import", "-"]
            subprocess.run(command, input=bibtex, capture_output=True, check=True)
    return homes


class Lab(ExitStack):
    """All are in one group, and share their libraries with it."""

    def __init__(self, homes: dict[str, Path], own: Path) -> None:
        super().__init__()
        self.homes, self._own = homes, own
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        try:
            self._set_up()
        except BaseException:
            self.close()
            raise
        return self

    def _set_up(self) -> None:
        self.lan = self.enter_context(Lan())
        for host in ("me", *self.homes):
            self.lan.add(host)
        self.lan.enter("me")
        self.me = self.enter_context(Home(self._own))
        _leave_groups(self.me)
        self.me.peer.serve()
        invitation = groups.invitation(self.me, groups.create(self.me, "Lab").id)
        self.callback(lambda: self.kill(list(self.processes)))
        for name, path in self.homes.items():
            with Home(path, _LOOPBACK) as home:
                _leave_groups(home)
                share(home, None, [groups.join(home, invitation).audience])
            self.start(name)
        self.until(lambda: len(self.online()) == len(self.homes))
        self.calm_down()

    def start(self, *names: str) -> None:
        """Returns when they are listening."""
        environment = {name: value for name, value in os.environ.items() if name != "BIBSTER_INTERFACE"}
        for name in names:
            command = [
                *self.lan.inside(name),
                *_BIBSTER,
                "--home",
                str(self.homes[name]),
                "serve",
                "--name",
                name,
            ]
            self.processes[name] = process = subprocess.Popen(
                command, stdout=subprocess.PIPE, env=environment
            )
            assert process.stdout
            with process.stdout:
                assert process.stdout.readline().startswith(b"listening")

    def kill(self, names: Iterable[str]) -> None:
        dying = [self.processes.pop(name) for name in names]
        for process in dying:
            process.kill()
        for process in dying:
            process.wait()

    @contextmanager
    def held(self, names: list[str]) -> Iterator[Callable[[], None]]:
        """Suspends them until what it yields is called."""

        def tell(what: signal.Signals) -> None:
            for name in self.processes.keys() & names:
                self.processes[name].send_signal(what)

        tell(signal.SIGSTOP)
        try:
            yield lambda: tell(signal.SIGCONT)
        finally:
            tell(signal.SIGCONT)

    def online(self) -> list[str]:
        """Those that we have a link to, and that share their libraries on it."""
        return [each.peer.id for each in self.me.peer.status().online if each.peer.entries and not each.via]

    def until(self, condition: Callable[[], bool]) -> float:
        """Returns how long it took."""
        start = time.monotonic()
        while not condition():
            if time.monotonic() > start + _PATIENCE:
                raise TimeoutError(f"{len(self.online())} peers are online")
            time.sleep(0.02)
        return time.monotonic() - start

    def calm_down(self) -> None:
        """Waits until the peers have made their backups and word filters, and exchanged them."""
        processes = [psutil.Process(each.pid) for each in self.processes.values()]

        def is_calm() -> bool:
            before = sum(sum(each.cpu_times()[:2]) for each in processes)
            time.sleep(2)
            return bool(sum(sum(each.cpu_times()[:2]) for each in processes) - before < 0.04 * len(processes))

        self.until(is_calm)


def _leave_groups(home: Home) -> None:
    """Those of an earlier run."""
    for each in groups.my_groups(home):
        groups.leave(home, each.id)
