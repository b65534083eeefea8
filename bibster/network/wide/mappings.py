"""Reads what members have filed of their custom fields and own topics."""

import asyncio
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from msgspec import msgpack
from msgspec.structs import replace

from bibster.model.mapping_questions import Follow, MappingWanted
from bibster.model.peers import display_name
from bibster.network.events import Event, Finished, Found, IndexWanted, Request
from bibster.network.holdings import Part
from bibster.network.inquiries import Listener
from bibster.network.wide.field_walk import MAX_HOPS, FieldWalk, Hear
from bibster.network.wide.membership import Membership
from bibster.network.wide.questions import Questions, cut_off
from bibster.network.wide.reader import Reader
from bibster.network.wide.records import Fields, OwnTopics
from bibster.network.wire import Malformed, Signed, decode

_MOST_TOPICS = 64
"""Members whose topics are read in one go."""
_MOST_WALKS = 8
"""For others, at once. Whoever is refused goes on by itself."""
_REMEMBERED = 10_000
_SIGN_OF_LIFE_SECONDS = 2.0


class Mappings:
    def __init__(self, own_id: str, questions: Questions) -> None:
        self._id, self._questions = own_id, questions
        self._walks = 0
        self._taken: dict[tuple[bytes, bytes], None] = {}
        """Each walk and token that was handed to us. Branches do not know of each other."""

    async def fields(self, membership: Membership, wanted: IndexWanted, tell: Listener) -> Finished:
        def found(id: str, signed: Signed, fields: Fields) -> None:
            tell(Found(id, display_name(fields.name), 0, (), mapping=msgpack.encode(fields.vocabulary)))

        hops = MAX_HOPS if wanted.recursive else 0
        start = Follow(membership.group.audience, secrets.token_bytes(16), wanted.fields, (), hops)
        if not await membership.in_touch():
            return cut_off(membership)
        if await self._walk(membership, membership.reader, start, found):
            return Finished()
        name = display_name(membership.group.charter.name)
        return Finished(shortfalls=(f"Not all the links between fields in “{name}” could be followed.",))

    async def go_on(self, membership: Membership, follow: Follow, send: Callable[[Part], bool]) -> bool:
        """For a member who has handed a walk on to us. Returns whether it was followed to the end."""
        if self._walks >= _MOST_WALKS:
            return False
        tokens = tuple(each for each in follow.tokens if (follow.walk, each) not in self._taken)
        self._taken |= dict.fromkeys((follow.walk, each) for each in tokens)
        self._taken = dict.fromkeys(list(self._taken)[-_REMEMBERED:])

        def found(id: str, signed: Signed, fields: Fields) -> None:
            send(Part(mapping=msgpack.encode(signed)))

        start = replace(follow, tokens=tokens)
        walking = asyncio.create_task(self._walk(membership, membership.reader_for_others, start, found))
        self._walks += 1
        try:
            while not walking.done() and send(Part()):
                await asyncio.wait([walking], timeout=_SIGN_OF_LIFE_SECONDS)
            return walking.done() and walking.result()
        finally:
            self._walks -= 1
            walking.cancel()

    async def topics(self, membership: Membership, known: Mapping[str, bytes], tell: Listener) -> Finished:
        """Of the members that the last survey found, if they differ from the `known` edition."""

        async def read(id: str, name: str, has_any: bool) -> None:
            records = await membership.reader.latest(OwnTopics, "topics", id) if has_any else ()
            told = next((record.told for signer, _, record in records or () if signer == id), ())
            if told or not has_any:
                tell(Found(id, display_name(name), 0, (), mapping=msgpack.encode(told)))

        listed = sorted(membership.known.values(), key=lambda each: each.id != membership.group.founder)
        changed = [(id, told) for id, _, told in listed if told.present and known.get(id) != told.topics]
        await asyncio.gather(*(read(id, told.name, bool(told.topics)) for id, told in changed[:_MOST_TOPICS]))
        return Finished()

    async def _walk(
        self,
        membership: Membership,
        reader: Reader,
        start: Follow,
        found: Callable[[str, Signed, Fields], None],
    ) -> bool:
        walk = FieldWalk(reader, self._id, start, partial(self._hand_on, membership), found)
        await walk.run()
        return walk.is_whole

    async def _hand_on(self, membership: Membership, id: str, follow: Follow, hear: Hear) -> bool:
        has_answered = False

        def listen(event: Event) -> None:
            nonlocal has_answered
            if isinstance(event, Found):
                has_answered = True
                with suppress(Malformed):
                    hear([decode(event.mapping, Signed)] if event.mapping else [])

        request = Request("", peers=(id,), mapping=MappingWanted(follow=follow))
        finished = await self._questions.to_chosen([membership], request, listen)
        return has_answered and not finished.silent
