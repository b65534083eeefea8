"""Translates a condition on a field of mine into a colleague's fields, along chains of links.

A value in a narrower field is a value of the broader one too. So to have a value, it is enough that a
narrower field has it. To lack it takes a field that is at least as broad, with all that lies below that.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from msgspec import Struct

from bibster.model.fields import RELATIONS, Relation, with_alias

_MOST_TOLD = 6
"""Steps of a chain that are put into words."""
_CONVERSE: dict[Relation, Relation] = {"same": "same", "kind": "broader", "broader": "kind"}

_Steps = dict[bytes, dict[bytes, Relation]]
_Trail = dict[bytes, bytes | None]
"""The fields that were reached, nearest first, each with the one before it."""


class Field(Struct, frozen=True):
    peer: str
    """Empty for mine."""
    name: str


class Step(Struct, frozen=True):
    relation: Relation
    to: Field | None
    """None if its owner has not told us of it."""


class Chain(Struct, frozen=True):
    start: str
    steps: tuple[Step, ...]

    @property
    def name(self) -> str:
        """Of my fields on it, the nearest to its end."""
        return [self.start, *(each.to.name for each in self.steps if each.to and not each.to.peer)][-1]

    def in_words(self, owners: Mapping[str, str]) -> str:
        def called(field: Field | None) -> str:
            if not field:
                return "a field that you cannot see now"
            owner = f"{owners.get(field.peer, 'a colleague')}’s" if field.peer else "your"
            return f"{owner} “{field.name}”"

        parts = [f"{RELATIONS[each.relation]} {called(each.to)}" for each in self.steps]
        if len(parts) > _MOST_TOLD:
            rest = len(parts) - _MOST_TOLD + 1
            parts[_MOST_TOLD - 1 :] = [f"linked in {rest:,} more steps to {called(self.steps[-1].to)}"]
        return f"Your “{self.start}” is {', which is '.join(parts)}"


class Translation(Struct, frozen=True):
    fields: tuple[str, ...]
    """The peer's. Any of them must have the value or, if the condition is negated, none.

    In that case the first is at least as broad as mine.
    """
    chains: dict[str, Chain]
    """To the peer's fields that justify it. Empty if it goes by the name alone."""


class FieldWeb:
    """Fields are known by their tokens. A link counts in both directions, whoever has stated it."""

    def __init__(self, fields: Mapping[bytes, Field], links: Iterable[tuple[bytes, Relation, bytes]]) -> None:
        self._fields = fields
        self._owned: dict[str, dict[str, bytes]] = {"": {}}
        for token, field in fields.items():
            self._owned.setdefault(field.peer, {})[field.name] = token
        self._down: _Steps = {}
        self._up: _Steps = {}
        self._trails: dict[tuple[tuple[bytes, ...], bool], _Trail] = {}
        for one, relation, other in links:
            for start, how, end in ((one, relation, other), (other, _CONVERSE[relation], one)):
                if how != "kind":
                    self._down.setdefault(start, {})[end] = how
                if how != "broader":
                    self._up.setdefault(start, {})[end] = how

    def is_linked(self, name: str) -> bool:
        return any(each in self._down or each in self._up for each in self._named("", name))

    def around(self, names: Iterable[str]) -> list[bytes]:
        """The tokens of these fields of mine, and of all that any links join to them."""
        reached = dict.fromkeys(token for name in names for token in self._named("", name))
        waiting = list(reached)
        for token in waiting:
            beside = {**self._down.get(token, {}), **self._up.get(token, {})}
            waiting += [each for each in beside if each not in reached]
            reached |= dict.fromkeys(beside)
        return waiting

    def translated(self, name: str, negated: bool, peer: str) -> Translation | None:
        """None if the peer's fields cannot decide the condition."""
        mine = self._named("", name)
        below, above = self._reach(mine, down=True), self._reach(mine, down=False)
        narrower, broader = self._among(below, peer), self._among(above, peer)
        if not narrower and not broader:  # A link overrules a likeness of names.
            namesakes = self._named(peer, name)
            found = self._among(self._reach(namesakes, down=True), peer)
            return (
                Translation(tuple(sorted(found, key=lambda e: found[e] not in namesakes)), {})
                if found
                else None
            )
        if not negated:
            return (
                Translation(tuple(narrower), self._chains(narrower, below, self._down)) if narrower else None
            )
        if not broader:
            return None
        # The narrowest of them excludes the least.
        covered = {each: self._among(self._reach((broader[each],), down=True), peer) for each in broader}
        best = min(covered, key=lambda each: len(covered[each]))
        fields = tuple(dict.fromkeys([best, *covered[best], *narrower]))
        return Translation(fields, self._chains({best: broader[best]}, above, self._up))

    def understood(self, peer: str, asked: Iterable[str] = ()) -> dict[str, Chain]:
        """The peer's fields whose values are values of mine, and if possible of those that were asked for."""
        found: dict[str, Chain] = {}
        for mine in (*(self._named("", name) for name in asked), tuple(self._owned[""].values())):
            below = self._reach(mine, down=True)
            found = self._chains(self._among(below, peer), below, self._down) | found
        return found

    def _named(self, peer: str, name: str) -> tuple[bytes, ...]:
        owned = self._owned.get(peer, {})
        return tuple(owned[each] for each in with_alias(name) if each in owned)

    def _among(self, trail: _Trail, peer: str) -> dict[str, bytes]:
        return {name: token for name, token in self._owned.get(peer, {}).items() if token in trail}

    def _reach(self, starts: tuple[bytes, ...], down: bool) -> _Trail:
        if (starts, down) not in self._trails:
            trail: _Trail = dict.fromkeys(starts)
            steps, waiting = self._down if down else self._up, deque(starts)
            while waiting:
                for each in steps.get(last := waiting.popleft(), ()):
                    if each not in trail:
                        trail[each] = last
                        waiting.append(each)
            self._trails[starts, down] = trail
        return self._trails[starts, down]

    def _chains(self, ends: Mapping[str, bytes], trail: _Trail, steps: _Steps) -> dict[str, Chain]:
        def back_from(token: bytes | None) -> Iterator[bytes]:
            while token:
                yield token
                token = trail[token]

        chains = {}
        for name, end in ends.items():
            path = list(back_from(end))[::-1]
            taken = (Step(steps[a][b], self._fields.get(b)) for a, b in pairwise(path))
            chains[name] = Chain(self._fields[path[0]].name, tuple(taken))
        return chains
