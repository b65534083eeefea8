"""Hosts on one bridge, each in a network namespace of its own. Nothing touches the machine's own network."""

import contextlib
import ctypes
import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Self

_NETWORK_NAMESPACE = 0x40000000


@cache
def why_not() -> str | None:
    """Why namespaces cannot be made here, or None."""
    if sys.platform != "linux" or os.geteuid() != 0:
        return "only root, on Linux, can make network namespaces"
    if not shutil.which("ip"):
        return "iproute2 is not installed"
    try:
        with Lan() as lan:
            lan.add("probe")
    except subprocess.CalledProcessError as error:
        return f"network namespaces cannot be made: {error.stderr.strip()}"
    return None


class Lan(contextlib.ExitStack):
    def __enter__(self) -> Self:
        self._prefix = f"bibster-{secrets.token_hex(4)}"
        self._hosts = 0
        self._bridges: set[str] = set()
        try:
            self._make("switch")
            self._add_bridge("br0")
        except BaseException:
            self.close()
            raise
        return self

    def add(self, host: str, *addresses: str) -> None:
        """With no addresses it gets one of 192.0.2.0/24, and a link-local one when the system is ready."""
        self._make(host)
        self._hosts += 1
        self.ip(host, "link set lo up")
        self.plug(host, "eth0", addresses or [f"192.0.2.{self._hosts}/24"], automatic=not addresses)

    def plug(
        self, host: str, adapter: str, addresses: Sequence[str], bridge: str = "br0", automatic: bool = False
    ) -> None:
        """Gives a host an adapter on this bridge, which is made if it is new."""
        self._add_bridge(bridge)
        port = host if adapter == "eth0" else f"{host}-{adapter}"
        self.ip(
            "switch",
            f"link add {port} type veth peer name {adapter} netns {self._prefix}-{host}",
            f"link set {port} master {bridge} up",
        )
        self.ip(
            host,
            f"link set {adapter} addrgenmode {'eui64' if automatic else 'none'}",
            f"link set {adapter} up",
            *(f"address add {each} dev {adapter}{' nodad' * (':' in each)}" for each in addresses),
        )

    def cut_off(self, host: str) -> None:
        """Its packets vanish, though its cable stays in."""
        self.ip("switch", f"link set {host} nomaster")

    def split_off(self, *hosts: str) -> None:
        """They reach each other, and nobody else."""
        self._add_bridge("apart")
        self.ip("switch", *(f"link set {host} master apart" for host in hosts))

    def reconnect(self, *hosts: str) -> None:
        self.ip("switch", *(f"link set {host} master br0" for host in hosts))

    def lose_packets(self, host: str, percent: int) -> None:
        """Of those that come to it. Needs nftables."""
        rule = f"type filter hook input priority 0; iif != lo numgen random mod 100 < {percent} drop;"
        rules = f"table inet loss {{ chain input {{ {rule} }}; }}"
        subprocess.run([*self.inside(host), "nft", "-f", "-"], input=rules, check=True, text=True)

    def name(self, host: str, names: Mapping[str, Sequence[str]]) -> None:
        """Gives a host these addresses by name, for programs that are started afterwards."""
        folder = Path("/etc/netns", f"{self._prefix}-{host}")  # Where `ip netns exec` looks.
        folder.mkdir(parents=True)
        self.callback(shutil.rmtree, folder)
        (folder / "hosts").write_text("".join(f"{at} {name}\n" for name in names for at in names[name]))

    def isolate(self, host: str) -> None:
        """As a wireless access point may: isolated hosts reach only those that are not."""
        self.ip("switch", f"link set {host} type bridge_slave isolated on")

    def inside(self, host: str) -> list[str]:
        """What to put before a command."""
        return [shutil.which("ip") or "ip", "netns", "exec", f"{self._prefix}-{host}"]

    def enter(self, host: str) -> None:
        """Moves this thread there, and those that it starts from now on."""
        with self.file_of(host).open() as namespace:
            if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), _NETWORK_NAMESPACE):
                raise OSError(ctypes.get_errno(), "the namespace cannot be entered")

    def file_of(self, host: str) -> Path:
        """By which a process can enter its namespace."""
        return Path("/run/netns", f"{self._prefix}-{host}")

    def ip(self, host: str, *commands: str) -> None:
        _ip("-n", f"{self._prefix}-{host}", "-batch", "-", input="\n".join(commands) + "\n")

    def _add_bridge(self, bridge: str) -> None:
        if bridge not in self._bridges:
            self._bridges.add(bridge)
            self.ip("switch", f"link add {bridge} up type bridge mcast_snooping 0")

    def _make(self, host: str) -> None:
        _ip("netns", "add", f"{self._prefix}-{host}")
        self.callback(_ip, "netns", "delete", f"{self._prefix}-{host}")


def _ip(*words: str, input: str | None = None) -> None:
    subprocess.run(["ip", *words], input=input, check=True, capture_output=True, text=True)
