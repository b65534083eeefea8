"""A home: the folder that holds one user's library and identity, and the peer that speaks for it."""

from pathlib import Path
from typing import Self

import platformdirs

from bibster.app.holdings import LibraryHoldings
from bibster.app.peering import HomePeer
from bibster.library.library import Library
from bibster.model.errors import BibsterError
from bibster.model.peers import MAX_NAME
from bibster.model.text import one_line
from bibster.network.identity import Identity
from bibster.network.interfaces import checked_interface


class Home:
    def __init__(self, path: Path | None = None, interface: str | None = None) -> None:
        self.path = (path or platformdirs.user_data_path("Bibster", appauthor=False)).expanduser().absolute()
        self.interface = checked_interface(interface)
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.identity = Identity(self.path / "identity.pem")
            self.library = Library(self.path / "library.sqlite")
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise BibsterError(f"{self.path} cannot be Bibster's folder: {cause}.") from error
        self._holdings = LibraryHoldings(self.library, unnamed=f"Bibster {self.identity.id[:4]}")
        self.peer = HomePeer(self.path, self.identity, self._holdings, self.interface)

    @property
    def name(self) -> str:
        """What colleagues see."""
        return self._holdings.name

    @property
    def is_named(self) -> bool:
        return bool(self.library.setting("name"))

    def set_name(self, name: str) -> None:
        if not 0 < len(one_line(name)) <= MAX_NAME:
            raise BibsterError(f"A name must have 1 to {MAX_NAME} characters.")
        self.library.set_setting("name", one_line(name))

    def close(self) -> None:
        self.peer.close()
        self.library.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
