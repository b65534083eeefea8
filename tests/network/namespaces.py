"""Hosts on one bridge, each in a network namespace of its own. Nothing touches the machine's own network."""

import contextlib
import os
import secrets
import shutil
import subprocess
import sys


def why_not():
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
    def __enter__(self):
        self._prefix = f"bibster-{secrets.token_hex(4)}"
        self._hosts = 0
        try:
            self._make("switch")
            self.ip("switch", "link add br0 up type bridge mcast_snooping 0")
        except BaseException:
            self.close()
            raise
        return self

    def add(self, host):
        self._make(host)
        self._hosts += 1
        self.ip("switch", f"link add {host} type veth peer name eth0 netns {self._prefix}-{host}")
        self.ip("switch", f"link set {host} master br0 up")
        self.ip(host, f"address add 192.0.2.{self._hosts}/24 dev eth0")
        self.ip(host, "link set eth0 up")
        self.ip(host, "link set lo up")

    def isolate(self, host):
        """As a wireless access point may: isolated hosts reach only those that are not."""
        self.ip("switch", f"link set {host} type bridge_slave isolated on")

    def inside(self, host):
        """What to put before a command."""
        return [shutil.which("ip"), "netns", "exec", f"{self._prefix}-{host}"]

    def ip(self, host, words):
        _ip("-n", f"{self._prefix}-{host}", *words.split())

    def _make(self, host):
        _ip("netns", "add", f"{self._prefix}-{host}")
        self.callback(_ip, "netns", "delete", f"{self._prefix}-{host}")


def _ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True, text=True)
