"""A search of our own. It takes one question for each audience that has peers out of our sight.

The first goes to the neighbours themselves, who answer with all the rights that we have with them. The
others are only carried, each by members of its group.
"""

from collections.abc import Callable, Iterable, Iterator
from random import Random

from msgspec import Struct

from bibster.model.audience import EVERYONE
from bibster.model.query import parse
from bibster.network.effects import Effect, Tell
from bibster.network.events import Asked, Finished, Found, Request
from bibster.network.experience import Experience
from bibster.network.messages import Ask, Question
from bibster.network.neighbours import Advertised, Neighbour
from bibster.network.router import Router
from bibster.network.routing import Errand, Strategy, Target, covering
from bibster.network.wire import MAX_PEERS, MAX_SUBJECT, MAX_TEXT, Signed

_UNSIGNED = Signed(b"", b"", b"")


class _Strand(Struct, frozen=True):
    audience: str
    targets: list[Target]
    onward: Ask


class _Search(Struct, eq=False):
    id: bytes
    request: Request
    asked: tuple[str, ...]
    questions: set[bytes] = set()
    silent: list[str] = []
    relayed: list[str] = []
    holders: set[str] = set()


class Searches:
    def __init__(
        self,
        own_id: str,
        router: Router,
        strategy: Strategy,
        experience: Experience,
        own: Callable[[str], Advertised],
        random: Random,
    ) -> None:
        self._own_id, self._router, self._strategy = own_id, router, strategy
        self._experience, self._own, self._random = experience, own, random
        self._by_question: dict[bytes, _Search] = {}
        self.wide: frozenset[str] = frozenset()
        """The audiences in which the index says whom to ask, so that no question need wander."""

    def start(self, request: Request) -> tuple[bytes, list[Effect]]:
        """Effects of the router, these included, must pass through `merged`."""
        text, subject = request.text[:MAX_TEXT], request.subject[:MAX_SUBJECT]
        if request.peers is None:
            first, *others = self._to_all(request.group, text, subject)
        else:
            first, *others = self._to_chosen(request.peers)
        asked = tuple(target.id for target in first.targets if target.answers)
        search = _Search(self._random.randbytes(16), request, asked)
        effects: list[Effect] = [Tell(search.id, Asked(asked))]
        for strand in (first, *(each for each in others if each.targets)):
            nonce = self._random.randbytes(16)
            wanted = request.catalogue, request.pages, request.news, request.graph, request.mapping
            question = Question(nonce, text, subject, request.limit, strand.audience, *wanted)
            id, sent = self._router.ask(question, strand.targets, strand.onward)
            search.questions.add(id)
            self._by_question[id] = search
            effects += sent
        return search.id, effects

    def stop(self, id: bytes) -> list[Effect]:
        questions = [question for question, search in self._by_question.items() if search.id == id]
        for question in questions:
            del self._by_question[question]
        return [effect for question in questions for effect in self._router.stop(question)]

    def merged(self, effects: Iterable[Effect]) -> Iterator[Effect]:
        """News of questions becomes news of their searches."""
        for effect in effects:
            if not isinstance(effect, Tell) or not (search := self._by_question.get(effect.question)):
                yield effect
            elif isinstance(effect.event, Found):
                if search.request.peers is None or effect.event.holder in search.request.peers:
                    self._learn(search, effect.event)
                    yield Tell(search.id, effect.event)
            elif isinstance(effect.event, Finished):
                del self._by_question[effect.question]
                search.questions.remove(effect.question)
                search.silent += effect.event.silent
                search.relayed += effect.event.relayed
                if not search.questions:
                    yield Tell(search.id, self._ended(search))

    def _to_all(self, group: str, text: str, subject: tuple[str, ...]) -> Iterator[_Strand]:
        query, hops, blocked = parse(text), self._strategy.hops, self._router.blocked
        for place, audience in enumerate([group] if group else self._audiences()):
            members = self._members(audience)
            errand = Errand(
                query, subject, audience, hops * (audience not in self.wide), (self._own_id,), blocked
            )
            targets = self._strategy.choose(errand, members)
            if place:
                targets = [Target(each.id, True, False) for each in targets if each.forwards]
            # Those on the network are not told of the members that we reach elsewhere.
            told = [each.id for each in members if each.network or audience != EVERYONE]
            yield _Strand(
                audience, targets, Ask(_UNSIGNED, hops, (self._own_id, *blocked, *told)[:MAX_PEERS])
            )
            if audience in self.wide:
                yield self._through_relays(
                    audience, {id for e in members for id in e.links.get(audience, ())}
                )

    def _to_chosen(self, peers: tuple[str, ...]) -> Iterator[_Strand]:
        """Those that we have no link to are reached through one relay, or not at all."""
        linked, chosen = self._router.neighbours, [id for id in peers if id not in self._router.blocked]
        direct = [Target(id, False) for id in dict.fromkeys(chosen) if id in linked]
        yield _Strand(EVERYONE, direct, Ask(_UNSIGNED, 0, ()))
        yield from (self._through_relays(audience, chosen) for audience in self._audiences())

    def _through_relays(self, audience: str, chosen: Iterable[str]) -> _Strand:
        relays = [each for each in self._members(audience) if each.relays_for(audience)]
        beyond = {id for each in relays for id in each.links.get(audience, ())}.intersection(chosen)
        beyond -= {*self._router.neighbours, *self._router.blocked}
        targets = [Target(id, True, False) for id in covering(relays, audience, beyond)]
        return _Strand(audience, targets, Ask(_UNSIGNED, 1, (), only=tuple(sorted(beyond))[:MAX_PEERS]))

    def _audiences(self) -> list[str]:
        return [
            EVERYONE,
            *sorted({group for each in self._router.neighbours.values() for group in each.groups}),
        ]

    def _members(self, audience: str) -> list[Neighbour]:
        return [each for each in self._router.neighbours.values() if audience in (EVERYONE, *each.groups)]

    def _learn(self, search: _Search, found: Found) -> None:
        if found.holder not in search.holders:
            search.holders.add(found.holder)
            if not search.request.is_search:
                return
            subject = search.request.subject[:MAX_SUBJECT]
            had = self._own(search.request.group or EVERYONE).held(subject)
            self._experience.answered(found.holder, subject, found.total, had)

    def _ended(self, search: _Search) -> Finished:
        for peer in set(search.asked) - search.holders if search.request.is_search else ():
            self._experience.kept_silent(peer, search.request.subject)
        reached = {*search.asked, *search.relayed}
        absent = [id for id in search.request.peers or () if id not in reached]
        return Finished(tuple(dict.fromkeys(search.silent + absent)), tuple(dict.fromkeys(search.relayed)))
