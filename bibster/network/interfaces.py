"""The IPv4 networks that this machine is directly attached to."""

import sys
from collections.abc import Container, Iterable
from ipaddress import IPv4Address, IPv4Network
from pathlib import Path

import ifaddr
from msgspec import Struct

from bibster.model.errors import BibsterError

LOOPBACK = IPv4Network("127.0.0.0/8")


class Attached(Struct, frozen=True):
    address: str
    """Ours."""
    range: IPv4Network
    router: str = ""
    """The hardware address of its gateway, where known. It tells a café's 192.168.1.x from the lab's."""

    @property
    def id(self) -> str:
        return f"{self.range} {self.router}".strip()

    def is_among(self, confirmed: Container[str]) -> bool:
        return self.range == LOOPBACK or self.id in confirmed or str(self.range) in confirmed


def attached(interface: str | None) -> list[Attached]:
    """The network of this address, or else all but loopback, which serves only when there is no other."""
    if interface and is_loopback(interface):
        return [Attached(interface, LOOPBACK)]
    routers = _routers()
    networks = []
    for adapter in ifaddr.get_adapters():
        for ip in adapter.ips:
            if isinstance(ip.ip, str) and not is_loopback(ip.ip) and interface in (None, ip.ip):
                range = IPv4Network((ip.ip, ip.network_prefix), strict=False)
                networks.append(Attached(ip.ip, range, next((mac for at, mac in routers if at in range), "")))
    return networks or ([] if interface else [Attached("127.0.0.1", LOOPBACK)])


def network_of(address: str, networks: Iterable[Attached]) -> Attached | None:
    return next((each for each in networks if _is_in(address, each.range)), None)


def is_loopback(address: str) -> bool:
    return _is_in(address, LOOPBACK)


def checked_interface(text: str | None) -> str | None:
    """The address to keep to, or None for all of them."""
    if not text or text == "0.0.0.0":
        return None
    if not _is_in(text, IPv4Network("0.0.0.0/0")):
        raise BibsterError(f"The interface must be an IPv4 address such as 127.0.0.1, not “{text}”.")
    return text


def _is_in(address: str, range: IPv4Network) -> bool:
    try:
        return IPv4Address(address) in range
    except ValueError:
        return False


def _routers() -> list[tuple[IPv4Address, str]]:
    """The default gateways with their hardware addresses. Only Linux tells these in a plain file."""
    routes, neighbours = _table("/proc/net/route"), _table("/proc/net/arp")
    gateways = {
        IPv4Address(int(row[2], 16).to_bytes(4, sys.byteorder)) for row in routes if row[1] == "0" * 8
    }
    known = sorted((IPv4Address(row[0]), row[3]) for row in neighbours if row[3] != "00:00:00:00:00:00")
    return [(address, mac) for address, mac in known if address in gateways]


def _table(path: str) -> list[list[str]]:
    try:
        return [line.split() for line in Path(path).read_text(errors="replace").splitlines()[1:]]
    except OSError:
        return []
