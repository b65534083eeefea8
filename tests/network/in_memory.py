"""Routers joined by a queue, with a clock that the test moves."""

from collections import deque
from itertools import pairwise
from random import Random

from msgspec import msgpack

from bibster.model.entry import Record
from bibster.network.effects import Look, Send
from bibster.network.events import Finished, Found, Request
from bibster.network.messages import Advertisement, decode_message
from bibster.network.router import Router
from bibster.network.routing import Neighbour


class Network:
    """Each peer holds one entry, whose key is the peer's name."""

    def __init__(self, identity_of):
        self.identity_of = identity_of
        self.now = 0.0
        self.routers = {}
        self.names = {}
        self.expertise = {}
        self.frozen = set()
        """Peers that hear nothing."""
        self.slow = set()
        """Peers whose libraries never get round to answering."""
        self.sent = []
        self.looks = {}
        self.events = []

    def id(self, name):
        return self.identity_of(name).id

    def router(self, name):
        if name not in self.routers:
            self.routers[name] = Router(self.identity_of(name), lambda: self.now, Random(name))
            self.names[self.id(name)] = name
        return self.routers[name]

    def see(self, name, other, network="lab", in_everyone=True, relays=True):
        expertise = self.expertise.get(other, {"H.2": 1})
        advertisement = Advertisement(other, expertise, sum(expertise.values()), relays)
        self.router(other)
        neighbour = Neighbour(self.id(other), network, in_everyone, advertisement)
        self.run(name, self.router(name).meet(neighbour))

    def chain(self, *names, **how):
        for a, b in pairwise(names):
            self.see(a, b, **how)
            self.see(b, a, **how)

    def ask(self, name, text="", **options):
        id, effects = self.router(name).ask(Request(text, **options))
        self.run(name, effects)
        return id

    def deliver(self, sender, receiver, message):
        self.run(sender, [Send(self.id(receiver), message)])

    def wait(self, seconds):
        for _ in range(int(2 * seconds)):
            self.now += 0.5
            for name in self.routers.keys() - self.frozen:
                self.run(name, self.routers[name].tick())

    def run(self, name, effects):
        queue = deque((name, effect) for effect in effects)
        while queue:
            name, effect = queue.popleft()
            router, following = self.routers[name], []
            if isinstance(effect, Send):
                sender, name = name, self.names[effect.peer]
                self.sent.append((sender, name, effect.message))
                if name not in self.frozen:
                    message = decode_message(msgpack.encode(effect.message))
                    following = self.routers[name].receive(self.id(sender), message)
            elif isinstance(effect, Look):
                self.looks.setdefault(name, []).append(effect)
                if name not in self.slow:
                    records = (Record(name, "article", {}),)
                    following = router.answer(effect.question, name, 1, records) if effect.audiences else []
                    following += router.answered(effect.question, True)
            else:
                self.events.append(effect.event)
            queue.extend((name, each) for each in following)

    def messages(self, kind):
        return [each for each in self.sent if isinstance(each[2], kind)]

    @property
    def holders(self):
        return sorted(self.names[event.holder] for event in self.events if isinstance(event, Found))

    @property
    def silent(self):
        """None until the question has finished."""
        last = self.events[-1]
        return sorted(self.names[id] for id in last.silent) if isinstance(last, Finished) else None
