"""`bibster directory`, as a real process."""

import asyncio
import re
import signal
import socket
import subprocess
import sys

import pytest
from network.wide.tables import key, needs_opendht, tables, until

from support import LOOPBACK, PATIENCE, bibster

pytestmark = needs_opendht


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to send")
def test_it_joins_another_node_stores_values_and_stops_cleanly(tmp_path):
    async def run():
        async with tables(2, linked=False) as (other, ada):
            words = ["directory", "--home", tmp_path / "home", "--interface", LOOPBACK, "--port", "0"]
            words += ["--join", f"localhost:{other.port}", "--join", "[::1]:9"]
            node = await asyncio.create_subprocess_exec(
                sys.executable, "-m", "bibster", *words, stdout=subprocess.PIPE, stderr=subprocess.PIPE
            )
            try:
                line = await node.stdout.readline()
                assert await ada.call(
                    LOOPBACK, int(re.fullmatch(rb"listening on 127.0.0.1:(\d+)\n", line)[1])
                )
                await until(lambda: ada.nodes == 2)
                assert await ada.put(key("codd"), b"held")
                assert await other.get(key("codd")) == [b"held"]
            finally:
                node.send_signal(signal.SIGTERM)
                output, warnings = await asyncio.wait_for(node.communicate(), PATIENCE)
            return node.returncode, output, warnings.decode()

    confined = "Bibster is confined to 127.0.0.1, and does not call it"
    assert asyncio.run(run()) == (0, b"", f"The directory node at [::1]:9 cannot be reached: {confined}.\n")
    assert not (tmp_path / "home").exists()


def test_a_taken_port_and_a_malformed_address_are_named():
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind((LOOPBACK, 0))
        words = ("directory", "--interface", LOOPBACK, "--port", taken.getsockname()[1])
        assert "already in use" in bibster(*words, status=1).stderr
        assert "“nowhere” is not an address" in bibster(*words, "--join", "nowhere", status=1).stderr
