"""The life of a question: asked, forwarded, answered, finished. Messages in, effects out, no sockets.

- A question is known by the hash of its signed form. A peer answers it once, and forwards it once.
- Answers return along the path that the question took.
- An Ask that is not stopped is met by one Done, when all that were asked in turn are done, gone or silent.
- A question from its signer's own link is answered with that peer's rights. A forwarded one gets the rights
  of its audience at most, and crosses only links whose two ends are in that audience.
"""

import hashlib
from collections.abc import Callable, Iterable

from msgspec.structs import replace

from bibster.model.audience import EVERYONE, person
from bibster.model.query import parse
from bibster.model.topics import acm
from bibster.network.catalogues import from_listed
from bibster.network.duties import MAX_SECONDS, Duty, Wait
from bibster.network.effects import Effect, Look, Send, Tell
from bibster.network.events import Finished, Found
from bibster.network.holdings import Part
from bibster.network.identity import Notary, peer_id
from bibster.network.messages import Answer, Ask, Done, Question, Reply, Stop
from bibster.network.neighbours import Neighbour
from bibster.network.routing import Errand, Strategy, Target
from bibster.network.wire import MAX_HOPS, MAX_PEERS, Malformed, Signed

PATIENCE = 5.0
"""Seconds of silence before we give up on a peer."""
_PER_HOP = 0.5
"""More for each time that it may forward, so that relays give up first."""
MAX_OPEN = 32
"""Questions from one neighbour at a time. A window has three or four open."""
MAX_OPEN_FROM_HUB = 256
"""A hub asks for a whole lab."""
MAX_LOOKS = 1024
"""Searches of our library that are waiting or running, for all neighbours together."""


class Router:
    def __init__(
        self,
        notary: Notary,
        clock: Callable[[], float],
        strategy: Strategy,
        remembered: int = 10_000,
        as_seen_by: Callable[[Iterable[str], str, Neighbour], Neighbour] | None = None,
    ) -> None:
        """`as_seen_by` gives a neighbour as those who ask through us, in an audience, may know it."""
        self._as_seen_by = as_seen_by
        self._notary, self._clock, self._strategy, self._remembered = notary, clock, strategy, remembered
        self._duties: dict[tuple[bytes, str | None], Duty] = {}
        self._forwarding: dict[bytes, Duty] = {}
        # These outlast a Stop, or asking and stopping by turns would queue any amount of work.
        self._looks: dict[bytes, Duty] = {}
        self._seen: dict[bytes, tuple[bool, bool]] = {}
        """Whether each was answered, and whether it was forwarded."""
        self.neighbours: dict[str, Neighbour] = {}
        self.blocked: frozenset[str] = frozenset()

    @property
    def is_busy(self) -> bool:
        return bool(self._duties)

    def deals_with(self, peer: str) -> bool:
        """Whether a question from it or to it is open."""
        return any(each.asker == peer or peer in each.waiting for each in self._duties.values())

    def ask(self, question: Question, targets: list[Target], onward: Ask) -> tuple[bytes, list[Effect]]:
        """Sends a question of our own. `onward` is what forwarders get, but for the question in it."""
        signed = self._notary.sign(question)
        id = question_id(signed)
        self._remember(id, True, True)
        self._duties[id, None] = duty = Duty(id, None, self._clock() + MAX_SECONDS, question.limit)
        return id, [*self._send_on(duty, replace(onward, question=signed), targets), *self._settle(duty)]

    def stop(self, id: bytes, asker: str | None = None) -> list[Effect]:
        duty = self._duties.get((id, asker))
        if not duty:
            return []
        self._close(duty)
        return [Send(peer, Stop(id)) for peer in duty.waiting]

    def receive(self, sender: Neighbour, message: Ask | Reply | Done | Stop) -> list[Effect]:
        """Raises ProtocolError if the neighbour sent or passed on a forgery."""
        try:
            if isinstance(message, Ask):
                return self._asked(sender, message)
            if isinstance(message, Reply):
                return self._replied(sender.id, message)
        except Malformed:
            if isinstance(message, Ask) and peer_id(message.question.certificate) != sender.id:
                return [Send(sender.id, Done(question_id(message.question), False))]
            if isinstance(message, Reply) and peer_id(message.answer.certificate) != sender.id:
                return []
            raise
        if isinstance(message, Stop):
            return self.stop(message.question, sender.id)
        duty = self._forwarding.get(message.question)
        return self._settle(duty) if duty and duty.finish_with(sender.id, message) else []

    def is_open(self, id: bytes) -> bool:
        """Whether our own answer to it is still wanted."""
        return id in self._looks and self._looks[id].looking

    def answer(self, id: bytes, name: str, part: Part) -> list[Effect]:
        duty = self._looks.get(id)
        if not duty or not duty.looking or not duty.asker:
            return []
        duty.parts_sent += 1
        answer = Answer(id, duty.parts_sent, name, *part)
        return [Send(duty.asker, Reply(self._notary.sign(answer)))]

    def answered(self, id: bytes, complete: bool) -> list[Effect]:
        duty = self._looks.pop(id, None)
        if not duty or not duty.looking:
            return []
        duty.looking = False
        if not complete:
            duty.missing.append(self._notary.id)
        return self._settle(duty)

    def meet(self, neighbour: Neighbour) -> list[Effect]:
        """Notes a neighbour or its news. One that has left an audience gets no further answers."""
        known, self.neighbours[neighbour.id] = self.neighbours.get(neighbour.id), neighbour
        if not known or known.audiences <= neighbour.audiences:
            return []
        return self._cut_short(each for each in self._duties.values() if each.asker == neighbour.id)

    def block(self, ids: frozenset[str]) -> list[Effect]:
        self.blocked = ids
        return self._cut_short(each for each in self._duties.values() if not ids.isdisjoint(each.path))

    def lost(self, peer: str) -> list[Effect]:
        self.neighbours.pop(peer, None)
        effects = []
        for duty in list(self._duties.values()):
            if duty.asker == peer:
                effects += self.stop(duty.id, peer)
            elif duty.finish_with(peer):
                effects += self._settle(duty)
        return effects

    def tick(self) -> list[Effect]:
        now = self._clock()
        effects = self._cut_short(each for each in self._duties.values() if now > each.ends)
        for duty in list(self._duties.values()):
            for peer, wait in list(duty.waiting.items()):
                if now > min(wait.heard + wait.patience, duty.ends):
                    effects += self._give_up(duty, peer)
        return effects

    def _asked(self, sender: Neighbour, ask: Ask) -> list[Effect]:
        origin, question = self._notary.verified(ask.question, Question)
        id, path = question_id(ask.question), (*(ask.path or (origin,) * (origin != sender.id)), sender.id)
        if (id, sender.id) in self._duties:
            return []
        belongs = question.audience in sender.audiences
        was_answered, was_forwarded = self._seen.get(id, (id in self._looks, id in self._forwarding))
        # A copy with no rights would find nothing, and must not use up our one answer.
        looks = not was_answered and not ask.pass_only and (belongs or origin == sender.id)
        forwards = not was_forwarded and belongs and ask.hops > 0
        if not (looks or forwards) or origin in self.blocked or not self.blocked.isdisjoint(path):
            return [Send(sender.id, Done(id, True))]
        if self._is_too_busy_for(sender):
            return [Send(sender.id, Done(id, False))]
        self._remember(id, was_answered or looks, was_forwarded or forwards)
        duty = Duty(id, sender.id, self._clock() + MAX_SECONDS, question.limit, (origin, *path), looks)
        self._duties[id, sender.id] = duty
        effects: list[Effect] = []
        if looks:
            self._looks[id] = duty
            effects.append(_look(id, sender, origin, question))
        if forwards:
            effects += self._forward(duty, sender, question, replace(ask, path=path))
        return effects + self._settle(duty)

    def _is_too_busy_for(self, sender: Neighbour) -> bool:
        theirs = {
            each.id for each in (*self._duties.values(), *self._looks.values()) if each.asker == sender.id
        }
        most = MAX_OPEN_FROM_HUB if sender.advertised.hub and sender.groups else MAX_OPEN
        return len(theirs) >= most or len(self._looks) >= MAX_LOOKS

    def _forward(self, duty: Duty, sender: Neighbour, question: Question, ask: Ask) -> list[Effect]:
        audience, hops, own = question.audience, min(ask.hops, MAX_HOPS) - 1, self._notary.id
        if audience == EVERYONE:
            members = [each for each in self.neighbours.values() if each.network == sender.network]
        else:
            members = [each for each in self.neighbours.values() if audience in each.groups]
        covered = frozenset((*duty.path, *ask.covered))
        if ask.only:
            targets = [Target(each.id, False) for each in members if each.id in set(ask.only) - covered]
        else:
            subject = tuple(topic for topic in question.subject if topic in acm())
            errand = Errand(parse(question.text), subject, audience, hops, (*ask.path, own), covered)
            if self._as_seen_by:
                members = [self._as_seen_by(duty.path, audience, each) for each in members]
            targets = self._strategy.choose(errand, members)
        ruled_on = (own, *ask.covered, *[each.id for each in members if each.id not in covered])
        onward = Ask(ask.question, hops, ruled_on[:MAX_PEERS], ask.path[-255:])
        duty.asked += [target.id for target in targets if target.answers]
        return self._send_on(duty, onward, targets)

    def _send_on(self, duty: Duty, onward: Ask, targets: list[Target]) -> list[Effect]:
        self._forwarding[duty.id] = duty
        now, last = self._clock(), Ask(onward.question, 0, (), onward.path)
        effects: list[Effect] = []
        for target in targets:
            duty.waiting[target.id] = Wait(now, PATIENCE + _PER_HOP * (onward.hops + 1) * target.forwards)
            ask = replace(onward, pass_only=not target.answers) if target.forwards else last
            effects.append(Send(target.id, ask))
        return effects

    def _replied(self, peer: str, reply: Reply) -> list[Effect]:
        holder, answer = self._notary.verified(reply.answer, Answer)
        duty = self._forwarding.get(answer.question)
        if not duty or peer not in duty.waiting or not duty.takes(holder, answer, len(reply.answer.body)):
            return []
        if duty.is_flooded:
            return self._give_up(duty, peer)
        duty.waiting[peer].heard = self._clock()
        if duty.asker:
            return [Send(duty.asker, reply)]
        told = answer.records, from_listed(answer.collections), answer.pages, answer.news, answer.graph
        found = Found(holder, answer.name, answer.total, *told, answer.mapping)
        return [] if holder in self.blocked else [Tell(duty.id, found)]

    def _cut_short(self, duties: Iterable[Duty]) -> list[Effect]:
        effects: list[Effect] = []
        for duty in list(duties):
            if duty.asker:
                effects += [*self.stop(duty.id, duty.asker), Send(duty.asker, Done(duty.id, False))]
        return effects

    def _give_up(self, duty: Duty, peer: str) -> list[Effect]:
        duty.finish_with(peer)
        return [Send(peer, Stop(duty.id)), *self._settle(duty)]

    def _settle(self, duty: Duty) -> list[Effect]:
        if duty.waiting or duty.looking:
            return []
        self._close(duty)
        asked, missing = (tuple(dict.fromkeys(each))[:MAX_PEERS] for each in (duty.asked, duty.missing))
        if duty.asker:
            return [Send(duty.asker, Done(duty.id, not missing, asked, missing))]
        return [Tell(duty.id, Finished(missing, asked))]

    def _close(self, duty: Duty) -> None:
        duty.looking = False
        del self._duties[duty.id, duty.asker]
        if self._forwarding.get(duty.id) is duty:
            del self._forwarding[duty.id]

    def _remember(self, id: bytes, answered: bool, forwarded: bool) -> None:
        self._seen[id] = answered, forwarded
        if len(self._seen) > self._remembered:
            del self._seen[next(iter(self._seen))]


def _look(id: bytes, sender: Neighbour, origin: str, question: Question) -> Look:
    rights, network = frozenset([question.audience]), None
    if origin == sender.id:
        belongs, network = question.audience in sender.audiences, sender.network
        rights = (sender.audiences if belongs else sender.groups) | {person(origin)}
    wanted = question.catalogue, question.pages, question.news, question.graph, question.mapping
    return Look(id, sender.id, parse(question.text), rights, question.limit, *wanted, network)


def question_id(question: Signed) -> bytes:
    return hashlib.sha256(question.certificate + question.body).digest()[:16]
