"""A throw-away library with three colleagues, each a real peer on loopback with a home of its own."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from bibster.app.home import Home
from bibster.app.importing import import_files, sample
from bibster.app.sharing import share
from bibster.model.audience import EVERYONE

COLLEAGUES = {"Database group": "database-group", "Learning lab": "learning-lab", "Search lab": "search-lab"}
_LOOPBACK = "127.0.0.1"


class Demo:
    def __init__(self) -> None:
        self._online: dict[str, Home] = {}
        with ExitStack() as closing:
            self._folder = Path(closing.enter_context(TemporaryDirectory(prefix="bibster-demo-")))
            closing.callback(self._all_offline)
            self.home = closing.enter_context(self._open("Demo", "sample"))
            for name in COLLEAGUES:
                self.set_online(name, True)
            self._closing = closing.pop_all()

    def set_online(self, name: str, online: bool) -> None:
        if online and name not in self._online:
            self._online[name] = self._open(name, COLLEAGUES[name])
            self._online[name].peer.serve()
        elif not online and name in self._online:
            self._online.pop(name).close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.close()

    def _all_offline(self) -> None:
        for name in COLLEAGUES:
            self.set_online(name, False)

    def _open(self, name: str, library: str) -> Home:
        home = Home(self._folder / library, _LOOPBACK)
        if not home.is_named:
            home.set_name(name)
            import_files(home.library, [sample(library)])
            share(home, None, [EVERYONE])
        return home
