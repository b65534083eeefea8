"""Addresses typed by hand, for networks on which peers do not see each other."""

from bibster.app.home import Home
from bibster.library.library import Library
from bibster.model.errors import BibsterError
from bibster.model.text import one_line
from bibster.network.events import Status
from bibster.network.hosts import ip_of, is_ipv6
from bibster.network.interfaces import Attached, attached, worth_telling
from bibster.network.sockets import written


def own_addresses(home: Home, status: Status) -> tuple[str, ...]:
    """What a colleague would type to reach this peer: an adapter's IPv4 addresses, or else one of IPv6."""
    chosen: list[Attached] = []
    for network in worth_telling(attached(home.interface)):
        if not is_ipv6(network.address) or all(network.adapter != each.adapter for each in chosen):
            chosen.append(network)
    return tuple(written((network.address, status.port)) for network in chosen)


def remembered(library: Library) -> list[str]:
    return [written(address) for address in library.acquaintances.addresses()]


def add_by_address(home: Home, text: str) -> BibsterError | None:
    """Remembers HOST:PORT and calls it. Returns why it could not be reached now, if so."""
    address = parsed(text)
    home.library.acquaintances.add_address(*address)
    try:
        home.peer.dial(*address)
    except BibsterError as error:
        return error
    return None


def remove_address(library: Library, text: str) -> None:
    known = {written(address): address for address in library.acquaintances.addresses()}
    if not library.acquaintances.remove_address(*known.get(text.strip()) or parsed(text)):
        listed = ", ".join(known) or "none"
        raise BibsterError(f"“{one_line(text)}” was never added. The remembered addresses are: {listed}.")


def parsed(text: str) -> tuple[str, int]:
    host, _, port = text.strip().rpartition(":")
    valid_port = port.isascii() and port.isdigit() and len(port) <= 5 and 0 < int(port) < 2**16
    bracketed = host.startswith("[") and host.endswith("]")
    host = host[1:-1] if bracketed else host
    # Without brackets, the end of an IPv6 address would pass for a port.
    valid_host = (bracketed and ip_of(host)) if ":" in host else host and not {"[", "]"} & set(host)
    if not valid_port or not valid_host or not host.isprintable() or " " in host:
        raise BibsterError(
            f"“{one_line(text)}” is not an address. "
            "Write HOST:PORT, such as 192.168.1.20:4004 or [2001:db8::20]:4004."
        )
    return host, int(port)
