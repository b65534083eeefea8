"""Members at sites of their own, with no multicast between them, who are given only an invitation."""

import json
import os
import sys

import pytest
from app.lab import CODD, GRAY
from internet import Internet
from lan import why_not

from bibster.app import groups
from bibster.app.home import Home
from bibster.app.sharing import share
from bibster.network.channel import ChannelClient
from bibster.network.wide import availability

import forked
from support import LOOPBACK, PATIENCE, eventually, import_text

LIBRARIES = {
    "hub": "@misc{rules, title = {House Rules}}",
    "ada": CODD,
    "bob": GRAY,
    "cy": "@misc{notes, title = {The Analytical Engine}}",
}


@pytest.fixture
def internet():
    if reason := why_not() or (not availability.is_available() and "OpenDHT has no wheel for this system"):
        pytest.skip(reason)
    with Internet() as made:
        yield made


def test_members_find_each_other_and_still_do_after_the_directory_stops(internet, tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "BIBSTER_INTERFACE"}

    def start(site, *words):
        return internet.start(site, sys.executable, "-m", "bibster", "--home", tmp_path / site, *words)

    def search(site, text):
        words = ["--home", str(tmp_path / site), "--json", "search", text, "--scope", "network"]
        done = forked.run(words, env=environment, network=internet.file_of(site))
        assert done.returncode == 0, done.stderr
        return {entry["key"]: entry["holders"] for entry in json.loads(done.stdout)}

    def has_met(site, count):
        status = ChannelClient(tmp_path / site).status()
        return status.index[0].listed and status.index[0].nodes > 1 and len(status.online) >= count

    place = f"{internet.site('directory')}:4222"
    directory, invitation = start("directory", "directory", "--port", "4222"), ""
    for site, bibtex in LIBRARIES.items():
        internet.site(site)
        with Home(tmp_path / site, LOOPBACK) as home:
            import_text(home, bibtex)
            group = groups.join(home, invitation) if invitation else groups.create(home, "Far", [place])
            invitation = invitation or groups.invitation(home, group.id, addressed=False)
            share(home, None, [group.audience])
    internet.put_behind_nat("bob")
    internet.put_behind_nat("cy")
    assert directory.stdout.readline() == "listening on 0.0.0.0:4222\n"
    servers = {site: start(site, "serve", "--name", site, *["--hub"] * (site == "hub")) for site in LIBRARIES}
    assert all(each.stdout.readline().startswith("listening on ") for each in servers.values())
    eventually(lambda: all(has_met(site, 2) for site in LIBRARIES))
    assert search("ada", "transaction") == {"gray93": ["bob"]}
    assert eventually(lambda: search("cy", "author:gra*")) == {"gray93": ["bob"]}

    directory.terminate()
    servers["cy"].terminate()
    assert (directory.wait(PATIENCE), servers["cy"].wait(PATIENCE)) == (0, 0)
    assert search("bob", "author:codd") == {"codd70": ["ada"]}
    # A peer that starts now has only the members whom it remembers.
    assert search("cy", "data OR transaction") == {"codd70": ["ada"], "gray93": ["bob"]}
