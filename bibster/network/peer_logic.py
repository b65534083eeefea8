"""All that a peer decides, with no sockets and no library: messages and news in, effects out.

On a new link both ends first claim their groups, since what each advertises depends on those. The other
end becomes a neighbour, who can ask and be asked, when both have advertised.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from random import Random

from msgspec import Struct, field
from msgspec.structs import replace

from bibster.model.audience import EVERYONE, Audiences, person
from bibster.model.groups import Member
from bibster.model.query import parse
from bibster.network.claiming import Claiming
from bibster.network.directory import Held
from bibster.network.effects import Effect, Send
from bibster.network.events import Presence, Request
from bibster.network.experience import Experience
from bibster.network.gossip import Gossip
from bibster.network.groups import Group, rekeyed
from bibster.network.holdings import Notes, Settings, Summary
from bibster.network.identity import Identity
from bibster.network.messages import Advertisement, Cards, Claims, Message, Offer, Ping, Rekey, Seek, Want
from bibster.network.neighbours import Advertised, Neighbour
from bibster.network.presence import marked, present
from bibster.network.router import Router
from bibster.network.routing import Routing
from bibster.network.searches import Searches
from bibster.network.sockets import Address
from bibster.network.wire import MAX_GROUPS, MAX_PEERS, ProtocolError


class Place(Struct, frozen=True):
    """Where a link's other end is."""

    address: str = ""
    network: str = ""
    in_everyone: bool = False


class _Link(Struct):
    place: Place | None = None
    claiming: Claiming = field(default_factory=Claiming)
    heard: Advertised | None = None
    sent: Advertisement | None = None


class PeerLogic:
    def __init__(
        self, identity: Identity, clock: Callable[[], float], calendar: Callable[[], float], random: Random
    ) -> None:
        self._identity = identity
        self._links: dict[str, _Link] = {}
        self._groups: dict[str, Group] = {}
        self._settings = Settings()
        self._notes = Notes()
        experience = Experience(MAX_PEERS)
        routing = Routing(lambda audience: self._gossip.own(audience), experience, random)
        self.router = Router(
            identity, clock, routing, as_seen_by=lambda *each: self._gossip.as_seen_by(*each)
        )
        self._gossip: Gossip = Gossip(identity, calendar, self.router.neighbours)
        self._searches = Searches(identity.id, self.router, routing, experience, self._gossip.own, random)
        self._online: tuple[Presence, ...] | None = ()
        self._companions: dict[str, Collection[str]] = {}
        """For each wide group with more members than we keep links to."""

    @property
    def groups(self) -> Collection[Group]:
        return self._groups.values()

    @property
    def online(self) -> tuple[Presence, ...]:
        if self._online is None:
            addresses = {id: link.place.address for id, link in self._links.items() if link.place}
            online = present(self._identity.id, self.router.neighbours, addresses, self._gossip.card)
            self._online = tuple(marked(each, self._companions) for each in online)
        return self._online

    @property
    def audiences(self) -> set[Audiences]:
        """What `advertise` needs summaries for."""
        cards = {frozenset([each]) for each in self._gossip.audiences}
        return cards | {each for id in self._links if (each := self._audiences_of(id))}

    @property
    def is_busy(self) -> bool:
        """Whether a tick may have something to do, or to show, soon."""
        return self.router.is_busy or self._gossip.is_busy or self._online is None or self.has_notes

    @property
    def has_notes(self) -> bool:
        return bool(self._notes)

    def take_notes(self) -> Notes:
        notes, self._notes = self._notes, Notes()
        return notes

    def configure(self, settings: Settings, places: Mapping[str, Place]) -> list[Effect]:
        """`places` has the peers that there are links to."""
        self._settings = settings
        # The library may not have been told yet of a secret that we have just been sent.
        self._groups = {
            new.id: max(new, self._groups.get(new.id, new), key=lambda each: each.standing)
            for new in settings.groups[:MAX_GROUPS]
        }
        self._searches.wide = frozenset(each.audience for each in self.groups if each.is_wide)
        # Farewells go first, while we can still claim the group that they are for.
        effects: list[Effect] = [*self._arrange(), *self.router.block(settings.blocked)]
        for id, place in places.items():
            self._links.setdefault(id, _Link()).place = place
        return self.merged(effects + self._reconsider(list(self._links)))

    def advertise(self, summaries: Mapping[Audiences, Summary], addresses: Iterable[Address]) -> list[Effect]:
        """Tells whoever has not heard it what we share with them now."""
        for audience in self._gossip.audiences:
            if (summary := summaries.get(frozenset([audience]))) is not None:
                self._gossip.publish(audience, self._advertisement(summary, True), addresses)
        effects: list[Effect] = []
        for id, link in self._links.items():
            summary = summaries.get(self._audiences_of(id))
            if summary is not None and link.place:
                advertisement = self._advertisement(summary, link.place.in_everyone)
                if not link.place.in_everyone and frozenset() < link.claiming.shared <= self._searches.wide:
                    # It can look the words up, and a link that is made for one search should cost little.
                    advertisement = replace(advertisement, words=b"")
                if advertisement != link.sent:
                    link.sent = advertisement
                    effects += [Send(id, advertisement), *self._meet(id)]
        return self.merged([*effects, *self._arrange()])

    def receive(self, peer: str, message: Message) -> list[Effect]:
        """Raises ProtocolError if the link must be closed."""
        link = self._links.setdefault(peer, _Link())
        match message:
            case Ping():
                return []
            case Claims():
                link.claiming.heard = message
                return self.merged(self._reconsider([peer]))
            case Rekey():
                return self.rekey(message)
            case Advertisement():
                link.heard = Advertised.of(message)
                return self.merged([*self._meet(peer), *self._arrange()])
        if not (neighbour := self.router.neighbours.get(peer)):
            raise ProtocolError("it spoke before both ends had advertised")
        if isinstance(message, Offer | Want | Seek | Cards):
            return self._hear_gossip(neighbour, message)
        return self.merged(self.router.receive(neighbour, message))

    def lost(self, peer: str) -> list[Effect]:
        self._links.pop(peer, None)
        self._online = None
        return self.merged([*self.router.lost(peer), *self._arrange()])

    def tick(self) -> list[Effect]:
        self._gossip.tick()
        return self.merged([*self.router.tick(), *self._gossip.offers(self._settings.hub)])

    def ask(self, request: Request) -> tuple[bytes, list[Effect]]:
        id, effects = self._searches.start(self._sifted(request))
        return id, self.merged(effects)

    def stop(self, id: bytes) -> list[Effect]:
        return self._searches.stop(id)

    def rekey(self, message: Rekey) -> list[Effect]:
        if not (group := rekeyed(self._identity, message, self.groups)):
            return []
        self._groups[group.id] = self._notes.groups[group.id] = group
        return self.merged(self._reconsider(list(self._links)))

    def seek(self, sought: Mapping[tuple[str, str], Collection[str]]) -> list[Effect]:
        return list(self._gossip.seek(sought))

    def prefer(self, audience: str, companions: Collection[str] | None) -> None:
        """None if the group is so small that all are companions."""
        self._companions.pop(audience, None)
        self._companions |= {} if companions is None else {audience: companions}
        self._online = None

    def note_member(self, group: str, member: Member) -> None:
        if len(self._notes.members) < MAX_PEERS:
            self._notes.members[group, member.id] = member

    def merged(self, effects: Iterable[Effect]) -> list[Effect]:
        return list(self._searches.merged(effects))

    def _sifted(self, request: Request) -> Request:
        if not request.news or request.news.held:
            return request
        told = [each for id in request.peers or () for each in self._gossip.advertised_by(id)]
        likely = tuple(
            each for each in request.news.subscriptions if any(a.may_answer(parse(each.text)) for a in told)
        )
        # One who has left is still asked, and so counts as silent.
        peers = request.peers if likely or not told else ()
        return replace(request, peers=peers, news=replace(request.news, subscriptions=likely))

    def _audiences_of(self, id: str) -> Audiences:
        """None, until it is clear which groups it is in. A peer of an earlier release makes no claims."""
        link = self._links[id]
        if not link.place or (self._groups and not link.claiming.heard and not link.heard):
            return frozenset()
        return link.claiming.shared | ({person(id), EVERYONE} if link.place.in_everyone else {person(id)})

    def _advertisement(self, summary: Summary, relays: bool) -> Advertisement:
        name, hub = self._settings.name, self._settings.hub
        services = summary.edition, summary.terms, summary.mapped
        return Advertisement(name, summary.expertise, summary.entries, relays, summary.words, hub, *services)

    def _reconsider(self, ids: list[str]) -> list[Effect]:
        """Works out anew which groups we share with these peers."""
        effects: list[Effect] = []
        for id in ids:
            if (link := self._links[id]).place:
                due = link.claiming.exchange(self._identity.id, id, self.groups)
                effects += [*(Send(id, each) for each in due), *self._meet(id)]
        return [*effects, *self._arrange()]

    def _meet(self, id: str) -> list[Effect]:
        link, known = self._links[id], self.router.neighbours.get(id)
        if not (link.place and link.heard and link.sent):
            return []
        groups = link.claiming.shared
        links = {a: ids for a, ids in known.links.items() if a in (EVERYONE, *groups)} if known else {}
        neighbour = Neighbour(id, link.place.network, link.place.in_everyone, link.heard, groups, links)
        if neighbour == known:
            return []
        if not known or known.advertised.peer(id) != link.heard.peer(id):
            self._note_peer(id, link.heard)
        self._online = None
        return self.router.meet(neighbour)

    def _arrange(self) -> list[Send]:
        return self._gossip.arrange(self._groups.values(), self._settings.blocked)

    def _hear_gossip(self, sender: Neighbour, message: Offer | Want | Seek | Cards) -> list[Effect]:
        if isinstance(message, Offer) and message.audience in (EVERYONE, *sender.groups):
            told = sender.with_links(message.audience, message.links)
            if told != sender:
                self.router.meet(told)
                self._online = None
        sends, news = self._gossip.receive(sender, message)
        for held in news:
            self._note_card(held)
        return list(sends)

    def _note_card(self, held: Held) -> None:
        card = held.card
        self._online = None
        if held.id not in self.router.neighbours:
            self._note_peer(held.id, held.advertised)
        for group in self._groups.values():
            if group.audience == card.audience:
                name, hub = held.advertised.name, held.advertised.hub
                member = Member(held.id, name, group.charter.epoch, card.key, card.addresses, hub)
                self.note_member(group.id, member)

    def _note_peer(self, id: str, advertised: Advertised) -> None:
        if len(self._notes.peers) < MAX_PEERS:
            self._notes.peers[id] = advertised.peer(id)
