"""Sites with a router between them, which passes no multicast. Each is a network namespace."""

import fcntl
import os
import queue
import re
import struct
import subprocess
import sys
import threading
import time
from typing import NoReturn, Self

from lan import Lan

_TUNSETIFF, _TUN_WITHOUT_HEADER = 0x400454CA, 0x1001
_SHIELD = """table ip shield {{
    chain out {{ type nat hook postrouting priority 100; ip saddr {0} masquerade; }};
    chain in {{ type filter hook forward priority 0; ip daddr {0} ct state new drop; }};
}}"""
_COUNTED = "meta l4proto tcp counter; meta l4proto udp counter;"
_COUNTERS = f"""table inet counters {{
    chain in {{ type filter hook input priority 0; iif lo accept; {_COUNTED} }};
    chain out {{ type filter hook output priority 0; oif lo accept; {_COUNTED} }};
}}"""


class Internet(Lan):
    def __enter__(self) -> Self:
        super().__enter__()
        self.addresses: dict[str, str] = {}
        self._counted: set[str] = set()
        self.add("router")
        self._run("sh", "-c", "echo 1 > /proc/sys/net/ipv4/ip_forward")
        return self

    def site(self, host: str) -> str:
        """Returns the address of its one host."""
        number = len(self.addresses) + 1
        self.addresses[host] = f"198.18.{number}.2"
        self._make(host)
        self.plug("router", f"e{number}", [f"198.18.{number}.1/24"], f"site{number}")
        self.plug(host, "eth0", [f"{self.addresses[host]}/24"], f"site{number}")
        self.ip(host, "link set lo up", f"route add default via 198.18.{number}.1")
        return self.addresses[host]

    def start(self, site: str, *words: object) -> "subprocess.Popen[str]":
        """Until the end of `with`, and with pipes for its input and output."""
        environment = {name: value for name, value in os.environ.items() if name != "BIBSTER_INTERFACE"}
        command, pipe = [*self.inside(site), *map(str, words)], subprocess.PIPE
        process = self.enter_context(
            subprocess.Popen(command, -1, None, pipe, pipe, env=environment, text=True)
        )
        self.callback(process.kill)
        return process

    def put_behind_nat(self, host: str) -> None:
        """It can call out, and nobody can call it. Needs nftables."""
        self._run("nft", _SHIELD.format(self.addresses[host]))

    def delay(self, seconds: float) -> None:
        """A process takes the router's place, and holds each packet. Not every kernel has netem."""
        process = self.start("router", sys.executable, __file__, seconds, len(self.addresses))
        assert process.stdout
        process.stdout.readline()
        for number, (host, address) in enumerate(self.addresses.items(), 1):
            self.ip("router", f"link set slow{number} netns {self.file_of(host).name}")
            self.ip(
                host,
                f"link set slow{number} txqueuelen 5000 up",
                f"route replace default dev slow{number} src {address}",
            )

    def traffic(self, host: str, protocol: str = "") -> tuple[int, int]:
        """The bytes and packets that it has sent and received since this was first asked, with IP headers."""
        nft = [*self.inside(host), "nft"]
        if host not in self._counted:
            self._counted.add(host)
            subprocess.run([*nft, _COUNTERS], check=True)
        rules = subprocess.check_output([*nft, "list ruleset"], text=True)
        counts = re.findall(rf"{protocol} counter packets (\d+) bytes (\d+)", rules)
        return sum(int(size) for _, size in counts), sum(int(packets) for packets, _ in counts)

    def _run(self, *command: str) -> None:
        subprocess.run([*self.inside("router"), *command], check=True)


def _hold_packets(seconds: float, sites: int) -> NoReturn:
    devices = {number: os.open("/dev/net/tun", os.O_RDWR) for number in range(1, sites + 1)}
    held: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()

    def take(device: int) -> None:
        while packet := os.read(device, 65536):
            held.put((time.monotonic() + seconds, packet))

    for number, device in devices.items():
        fcntl.ioctl(device, _TUNSETIFF, struct.pack("16sH", b"slow%d" % number, _TUN_WITHOUT_HEADER))
        threading.Thread(target=take, args=[device], daemon=True).start()
    print("ready", flush=True)
    while True:
        due, packet = held.get()
        if (early := due - time.monotonic()) > 0:
            time.sleep(early)
        if packet[16:18] == bytes([198, 18]) and packet[18] in devices:
            os.write(devices[packet[18]], packet)


if __name__ == "__main__":
    _hold_packets(float(sys.argv[1]), int(sys.argv[2]))
