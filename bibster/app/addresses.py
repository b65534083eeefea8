"""Addresses typed by hand, for networks on which peers do not see each other."""

from bibster.app.home import Home
from bibster.library.library import Library
from bibster.model.errors import BibsterError
from bibster.model.text import one_line
from bibster.network.events import Status
from bibster.network.interfaces import attached


def own_addresses(home: Home, status: Status) -> tuple[str, ...]:
    """What a colleague would type to reach this peer."""
    return tuple(f"{network.address}:{status.port}" for network in attached(home.interface))


def remembered(library: Library) -> list[str]:
    return [f"{host}:{port}" for host, port in library.acquaintances.addresses()]


def add_by_address(home: Home, text: str) -> BibsterError | None:
    """Remembers HOST:PORT and calls it. Returns why it could not be reached now, if so."""
    address = _parsed(text)
    home.library.acquaintances.add_address(*address)
    try:
        home.peer.dial(*address)
    except BibsterError as error:
        return error
    return None


def remove_address(library: Library, text: str) -> None:
    if not library.acquaintances.remove_address(*_parsed(text)):
        known = ", ".join(remembered(library)) or "none"
        raise BibsterError(f"“{one_line(text)}” was never added. The remembered addresses are: {known}.")


def _parsed(text: str) -> tuple[str, int]:
    host, _, port = text.strip().rpartition(":")
    valid_port = port.isascii() and port.isdigit() and len(port) <= 5 and 0 < int(port) < 2**16
    if not valid_port or not host or not host.isprintable() or " " in host:
        raise BibsterError(
            f"“{one_line(text)}” is not an address. Write HOST:PORT, such as 192.168.1.20:4004."
        )
    return host.strip("[]"), int(port)
