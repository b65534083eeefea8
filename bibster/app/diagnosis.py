"""Says of each colleague, address and directory why a search does or does not reach it, and what to try."""

from collections.abc import Collection, Iterable
from typing import Literal, get_args

from msgspec import Struct

from bibster.app.colleagues import Colleague, colleagues
from bibster.app.groups import MyGroup
from bibster.app.index_state import IndexReport, Stage, on_call, reports
from bibster.library.library import Library
from bibster.model.text import counted
from bibster.network.attempts import Attempt
from bibster.network.events import Status

State = Literal[
    "lacks OpenDHT", "directory trouble", "seen but unreachable", "shares nothing with you", "not seen",
    "blocked", "connecting", "fine", "called when needed",
]  # fmt: skip
_ORDER = get_args(State)

NOBODY_SEEN = (
    "Check that their Bibster is running, on the same network, and that the firewalls let in Bibster and "
    "mDNS (UDP port 5353). Many campuses filter mDNS: then add them by address, or join a group together."
)
_UNREACHABLE = (
    "Their firewall may be keeping Bibster out, or the Wi-Fi isolates its clients. Let one of you plug in a "
    "cable, or run a hub that you can both reach."
)
_WRONG_ADDRESS = "Check that their Bibster is running, and ask whether its address is still this one."
_UNSHARED = (
    "Ask them to share with you, with a group that you are both in, or with everyone. Sharing with everyone "
    "pauses on a network that they have not confirmed, and does not reach other networks."
)
_NOT_CALLABLE = (
    "Their Bibster may be closed, or their institution's firewall lets no call in. If so, they are reached "
    "through a hub of the group, which someone must run where all members can reach it."
)
_OF_INDEX: dict[Stage, tuple[State, str]] = {
    "unavailable": ("lacks OpenDHT", "Until then, you reach only the members on this network or at a hub."),
    "unreachable": (
        "directory trouble",
        "Check that you are on the internet, and that the firewall lets UDP out. Then ask the founder "
        "whether “bibster directory” still runs at that address. The founder can name another.",
    ),
    "connecting": ("connecting", ""),
    "listing": ("fine", ""),
    "findable": ("fine", ""),
}


class Finding(Struct, frozen=True):
    id: str
    """Empty for an address at which nobody has answered yet. For a group, its audience."""
    name: str
    state: State
    detail: str
    advice: str = ""


def diagnose(library: Library, status: Status, groups: Collection[MyGroup] = ()) -> list[Finding]:
    """Those that need attention come first."""
    known = colleagues(library, status.online)
    return findings(known, status.attempts, reports(groups, status.index), on_call(groups))


def findings(
    known: Iterable[Colleague],
    attempts: Iterable[Attempt],
    index: Iterable[IndexReport],
    called: Collection[str],
) -> list[Finding]:
    tried: dict[str, list[Attempt]] = {}
    for attempt in attempts:
        tried.setdefault(attempt.id or attempt.address, []).append(attempt)
    found = list(map(_of_index, index))
    found += [_of_colleague(each, tried.pop(each.id, []), each.id in called) for each in known]
    found += [_of_absent(each[0].id, each[0].address, each) for each in tried.values()]
    return sorted(found, key=lambda each: _ORDER.index(each.state))


def _of_index(report: IndexReport) -> Finding:
    state, advice = _OF_INDEX[report.stage]
    return Finding(report.audience, f"The group “{report.name}”", state, report.text, advice)


def _of_colleague(colleague: Colleague, attempts: list[Attempt], is_on_call: bool) -> Finding:
    id, name = colleague.id, colleague.name
    if colleague.blocked:
        return Finding(id, name, "blocked", "You have blocked this peer.")
    if not colleague.online:
        return (_of_far_member if is_on_call else _of_absent)(id, name, attempts)
    how = f"Reached through {colleague.via}" if colleague.via else "Reached directly"
    if colleague.entries:
        return Finding(id, name, "fine", f"{how}. Shares {counted(colleague.entries, 'entry')} with you.")
    if colleague.hub:
        return Finding(id, name, "fine", f"{how}. It is a hub, with no entries of its own for you.")
    return Finding(id, name, "shares nothing with you", f"{how}.", _UNSHARED)


def _of_far_member(id: str, name: str, attempts: list[Attempt]) -> Finding:
    failed = [each for each in attempts if each.failure]
    if any(each.source == "seen" for each in failed):
        return _of_absent(id, name, attempts)
    if failed:
        return Finding(id, name, "not seen", f"At {failed[0].address}, {_because(failed[0])}", _NOT_CALLABLE)
    return Finding(id, name, "called when needed", "A search calls them if they may have a match.")


def _of_absent(id: str, name: str, attempts: list[Attempt]) -> Finding:
    failed = [each for each in attempts if each.failure]
    if seen := [each for each in failed if each.source == "seen"]:
        detail = f"It was announced at {seen[0].address}, but {_because(seen[0])}"
        return Finding(id, name, "seen but unreachable", detail, _UNREACHABLE)
    if failed:
        detail = f"It is not announced on this network. At {failed[0].address}, {_because(failed[0])}"
        return Finding(id, name, "not seen", detail, _WRONG_ADDRESS)
    return Finding(id, name, "not seen", "It is not announced on this network.", NOBODY_SEEN)


def _because(attempt: Attempt) -> str:
    return f"the call failed: {attempt.failure}."
