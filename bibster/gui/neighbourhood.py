"""What the window knows of the network, as of its latest look."""

from collections.abc import Collection

from msgspec import Struct

from bibster.app.addresses import own_addresses
from bibster.app.colleagues import Colleague, colleagues
from bibster.app.diagnosis import Finding, findings
from bibster.app.home import Home
from bibster.app.index_state import IndexReport, on_call, reports
from bibster.app.link_marks import Linkable, linkable, mentioned
from bibster.app.overview import Overview
from bibster.app.sharing import networks_to_ask_about, paused_networks
from bibster.library.cache import Holder

_MOST_CALLED = 12


class Neighbourhood(Struct, frozen=True):
    colleagues: tuple[Colleague, ...] = ()
    """Most similar first."""
    new_networks: tuple[str, ...] = ()
    paused: bool = False
    """Whether sharing with everyone leaves out someone who is here."""
    own_addresses: tuple[str, ...] = ()
    trouble: str = ""
    findings: tuple[Finding, ...] = ()
    stock: tuple[Holder, ...] = ()
    """Those whose entries have been fetched, whether or not they are online."""
    unwatchable: tuple[str, ...] = ()
    """The IDs of those who share entries with a Bibster from before watched searches."""
    linkable: tuple[Linkable, ...] = ()
    mentioned: frozenset[int] = frozenset()
    """The collections of mine that their links name."""
    vocabularies: dict[str, bytes] = {}
    """By ID, for those who share custom fields with us, a digest of them and their links."""
    index: tuple[IndexReport, ...] = ()
    on_call: frozenset[str] = frozenset()
    """The IDs of those whom a search can call. That they are not online says nothing about them."""
    passing: frozenset[str] = frozenset()
    """The IDs of those who are online only for a search."""

    @property
    def online(self) -> list[Colleague]:
        return [each for each in self.colleagues if each.online]

    @property
    def uncalled(self) -> list[Colleague]:
        """Without those whom searches call. Asking again whenever these come would call ever more."""
        absent = self.on_call.difference(each.id for each in self.online)
        return [each for each in self.colleagues if each.id not in absent and each.id not in self.passing]

    @property
    def listed(self) -> list[Colleague]:
        """Of those whom searches call, only the most similar. There may be hundreds."""
        steady = {each.id for each in self.uncalled}
        called = [each.id for each in self.colleagues if each.entries and each.id not in steady]
        return [each for each in self.colleagues if each.id in steady or each.id in called[:_MOST_CALLED]]

    @property
    def staying(self) -> list[Colleague]:
        return [each for each in self.uncalled if each.online]

    def shares_collections(self, id: str) -> bool:
        """Whether the colleague is online with any that can be linked."""
        return any(each.id == id for each in self.linkable)

    def colleague(self, id: str) -> Colleague | None:
        return next((each for each in self.colleagues if each.id == id), None)

    def index_in(self, scope: Collection[str] = ()) -> list[IndexReport]:
        """Of the groups that span institutions. An empty scope means all."""
        return [each for each in self.index if not scope or each.audience in scope]

    def can_call(self, scope: Collection[str] = ()) -> bool:
        """Whether a search may be answered by members who are not online."""
        return any(each.can_search and each.members for each in self.index_in(scope))


def look_around(home: Home, overview: Overview) -> Neighbourhood:
    """Off the GUI thread."""
    status, library = home.peer.status(), home.library
    known = tuple(colleagues(library, status.online, overview.expertise))
    index = tuple(reports(overview.groups, status.index))
    called = on_call(overview.groups).difference(each.id for each in known if each.blocked)
    return Neighbourhood(
        known,
        tuple(networks_to_ask_about(library, status.online)),
        bool(paused_networks(library, status.online)),
        own_addresses(home, status),
        status.trouble,
        tuple(findings(known, status.attempts, index, called)),
        tuple(home.cache.holders()),
        tuple(each.peer.id for each in status.online if each.peer.entries and not each.edition),
        sharers := linkable(status.online),
        mentioned(home, sharers, overview.collections),
        {each.peer.id: each.mapped.fields for each in status.online if each.mapped and each.mapped.fields},
        index,
        called,
        frozenset(each.peer.id for each in status.online if each.passing),
    )
