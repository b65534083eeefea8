"""How each group that spans institutions stands, in words for the window and the command line."""

import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Literal

from msgspec import Struct

from bibster.app.groups import MyGroup
from bibster.app.home import Home
from bibster.model.errors import BibsterError
from bibster.model.text import counted, one_line
from bibster.network.channel import ChannelClient
from bibster.network.events import IndexState
from bibster.network.peer_thread import POLL_SECONDS
from bibster.network.wide import availability

Stage = Literal["unavailable", "unreachable", "connecting", "listing", "findable"]
_CONTACT_SECONDS = 5.0
"""A node on another continent answers within one."""


class IndexReport(Struct, frozen=True):
    audience: str
    name: str
    stage: Stage
    text: str
    members: int = 0
    """The others that were seen listed."""

    @property
    def is_trouble(self) -> bool:
        return self.stage in ("unavailable", "unreachable")

    @property
    def is_connecting(self) -> bool:
        """Whether it is too early to say that nobody else is there."""
        return self.stage == "connecting" or (self.stage == "listing" and not self.members)

    @property
    def can_search(self) -> bool:
        """Whether a search can find members who are not online."""
        return self.stage in ("listing", "findable")

    @property
    def line(self) -> str:
        """For where the group is not named already."""
        return f"“{self.name}”: {self.text}"


def why_unavailable() -> str:
    """Empty if this installation can be in such groups."""
    return "" if availability.is_available() else availability.MISSING


def reports(groups: Iterable[MyGroup], index: Iterable[IndexState]) -> list[IndexReport]:
    """One for each group that spans institutions, unless we are shut out of it."""
    states = {each.audience: each for each in index}
    return [_report(each, states.get(each.audience, IndexState(each.audience))) for each in _wide(groups)]


def on_call(groups: Iterable[MyGroup]) -> frozenset[str]:
    """The IDs of those whom a search can call, so that they may answer although they are not online."""
    members = frozenset(member.id for group in _wide(groups) for member in group.members)
    return frozenset() if not members or why_unavailable() else members


def reports_if_running(home: Home, groups: list[MyGroup]) -> list[IndexReport]:
    """Starts no peer. Without one, there is only a missing extra to report."""
    if _wide(groups):
        with suppress(BibsterError):
            return reports(groups, ChannelClient(home.path).status().index)
    return [each for each in reports(groups, ()) if each.is_trouble]


def contact_failure(home: Home, group: MyGroup) -> str:
    """Gives the group's directory nodes a few seconds to answer. Empty if one does, or if it has none."""
    deadline = time.monotonic() + _CONTACT_SECONDS
    while _wide([group]):
        (report,) = reports([group], home.peer.status().index)
        if report.can_search:
            break
        if report.is_trouble:
            return report.text
        if time.monotonic() > deadline:
            return f"No directory node answers at {' or '.join(group.directories)}."
        time.sleep(POLL_SECONDS)
    return ""


def _wide(groups: Iterable[MyGroup]) -> list[MyGroup]:
    return [each for each in groups if each.directories and not each.trouble]


def _report(group: MyGroup, state: IndexState) -> IndexReport:
    return IndexReport(group.audience, group.name, *_in_words(state), state.members)


def _in_words(state: IndexState) -> tuple[Stage, str]:
    if missing := why_unavailable():
        return "unavailable", missing
    if state.trouble:
        return "unreachable", one_line(state.trouble)
    if not state.nodes:
        return "connecting", "Connecting to its directory…"
    others = counted(state.members, "other member") if state.members else "No other member"
    seen = f"{others} listed{' yet' * (not state.members)}."
    if state.listed:
        return "findable", f"Members can find you while Bibster runs. {seen}"
    return "listing", f"Listing what you share, so that members can find it… {seen}"
