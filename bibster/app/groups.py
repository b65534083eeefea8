"""Founds, joins and leaves groups, and lets a founder decide who stays."""

from collections.abc import Collection, Iterable

from msgspec import Struct, msgpack

from bibster.app.addresses import parsed
from bibster.app.holdings import store_if_later
from bibster.app.home import Home
from bibster.app.wide_index import listed_members
from bibster.library.groups import MAX_MEMBERS
from bibster.model import audience
from bibster.model.errors import BibsterError
from bibster.model.groups import Member, Membership
from bibster.model.peers import MAX_NAME, display_name, distinct_names
from bibster.model.text import fold, one_line
from bibster.network import invitations
from bibster.network.groups import Group, founded, from_store, renewed
from bibster.network.sockets import Address, written
from bibster.network.wide import availability
from bibster.network.wire import MAX_ADDRESSES, MAX_DIRECTORY_BYTES, MAX_GROUPS

RESERVED = ("everyone", "nobody", "local", "network")
"""These mean something else wherever a group can be named."""
_LOOKED_AT = 20_000
"""Room for a mail around an invitation, without going through a whole pasted library."""


class UnknownGroup(BibsterError):
    pass


class MyGroup(Struct, frozen=True):
    id: str
    name: str
    """Followed by the start of its ID where two have the same."""
    founder: str
    is_mine: bool
    members: tuple[Member, ...]
    """The others that are known to have the present secret."""
    trouble: str
    """Why we are shut out of it, if we are."""
    directories: tuple[str, ...] = ()
    """HOST:PORT of each. With any, it spans institutions, and `members` are only those met so far."""

    @property
    def audience(self) -> str:
        return audience.group(self.id)


def my_groups(home: Home) -> list[MyGroup]:
    with home.library.snapshot():
        stored = home.library.groups.all()
        names = distinct_names({each.id: each.name for each in stored})
        return [_described(home, each, names[each.id]) for each in stored]


def group_called(home: Home, text: str) -> MyGroup:
    """By its name or ID."""
    wanted, groups = fold(one_line(text)), my_groups(home)
    plain = {each.id: each.name for each in home.library.groups.all()}
    found = [each for each in groups if wanted in (each.id, fold(each.name), fold(plain.get(each.id, "")))]
    if not found:
        raise UnknownGroup(f"You are in no group called “{one_line(text)}”. “bibster group” lists yours.")
    if len(found) > 1:
        raise BibsterError(f"Say which group you mean: {' or '.join(f'“{each.name}”' for each in found)}.")
    return found[0]


def create(home: Home, name: str, directories: Iterable[str] = ()) -> MyGroup:
    name, nodes = one_line(name), _directories(directories)
    if not 0 < len(name) <= MAX_NAME:
        raise BibsterError(f"A group's name must have 1 to {MAX_NAME} characters.")
    if fold(name) in RESERVED:
        raise BibsterError(f"“{name}” has a meaning of its own in Bibster. Give the group another name.")
    with home.library.change():
        if fold(name) in (fold(each.name) for each in home.library.groups.all()):
            raise BibsterError(f"You are in a group called “{name}” already.")
        id = _enter(home, founded(home.identity, name, nodes)).id
    return _announced(home, id)


def invitation(home: Home, id: str, addressed: bool = True) -> str:
    """Any member can make one. It names the hubs' addresses, and ours if asked, which starts the peer."""
    group = _group(home, id)
    if not group.secret:
        raise BibsterError(_announced(home, id).trouble)
    own = Member(home.identity.id, addresses=home.peer.status().addresses if addressed else ())
    others = [each for each in home.library.groups.members(id) if each.hub or each.id == group.founder]
    return invitations.written(group, [own, *sorted(others, key=lambda each: not each.hub)])


def is_invitation(text: str) -> bool:
    """A quick look. A damaged one counts, since it is no more to be imported or searched for."""
    return invitations.PREFIX in "".join(text[:_LOOKED_AT].split()).lower()


def invited_to(text: str) -> str:
    """The name of the group. Raises as `join` would, if the text is no whole invitation."""
    return display_name(_read(text)[0].charter.name)


def directories_in(text: str) -> list[str]:
    """Those that joining by this invitation would call."""
    return [one_line(written(each)) for each in _read(text)[0].charter.directories]


def join(home: Home, text: str) -> MyGroup:
    """It shares nothing by itself."""
    group, contacts = _read(text)
    with home.library.change():
        stored = _enter(home, group)
        if not stored.secret:
            raise BibsterError("The founder has replaced this invitation. Ask a member for the new one.")
        for contact in contacts if stored.secret == group.secret else ():
            if contact.id != home.identity.id:
                home.library.groups.note(group.id, contact)
    return _announced(home, group.id)


def leave(home: Home, id: str) -> None:
    home.library.groups.leave(id)
    home.peer.announce_changes()


def replace_invitation(
    home: Home, id: str, without: Collection[str] = (), directories: Iterable[str] = ()
) -> MyGroup:
    """Earlier invitations stop working. The members that are known stay, but for those `without`.

    `directories`, if any, take the place of the group's.
    """
    nodes, group = _directories(directories), _group(home, id)
    is_listed = group.is_wide and group.founder == home.identity.id
    listed = listed_members(home, group.audience) if is_listed else []
    with home.library.change():
        for member in listed:
            home.library.groups.note(id, member)
        group = _group(home, id)
        if group.founder != home.identity.id:
            raise BibsterError("Only a group's founder can remove a member or replace the invitation.")
        if group.is_wide and len(home.library.groups.members(id)) >= MAX_MEMBERS:
            raise BibsterError(
                f"A new invitation can be passed to fewer than {MAX_MEMBERS:,} members, and would shut out"
                " the rest of this group. Found a new group instead."
            )
        staying = [each for each in _confirmed(home, id, group.charter.epoch) if each.id not in without]
        store_if_later(home.library, home.identity, renewed(home.identity, group, staying, nodes))
    return _announced(home, id)


def _read(text: str) -> tuple[Group, list[Member]]:
    group, contacts = invitations.read(text)
    if group.is_wide and not availability.is_available():
        raise BibsterError(f"You cannot join “{display_name(group.charter.name)}”. {availability.MISSING}")
    return group, contacts


def _directories(typed: Iterable[str]) -> tuple[Address, ...]:
    if not (nodes := tuple(dict.fromkeys(map(parsed, typed)))):
        return ()
    availability.require()
    if len(nodes) > MAX_ADDRESSES or len(msgpack.encode(nodes)) > MAX_DIRECTORY_BYTES:
        raise BibsterError("These directory nodes do not fit an invitation. Name fewer: two are enough.")
    return nodes


def _enter(home: Home, group: Group) -> Group:
    known = [each.id for each in home.library.groups.all()]
    if group.id not in known and len(known) >= MAX_GROUPS:
        raise BibsterError(f"One library can be in at most {MAX_GROUPS} groups. Leave one first.")
    return store_if_later(home.library, home.identity, group)


def _group(home: Home, id: str) -> Group:
    if not (stored := home.library.groups.get(id)):
        raise UnknownGroup("You are no longer in this group.")
    return from_store(home.identity, stored)


def _announced(home: Home, id: str) -> MyGroup:
    home.peer.announce_changes()
    return group_called(home, id)


def _confirmed(home: Home, id: str, epoch: int) -> tuple[Member, ...]:
    return tuple(each for each in home.library.groups.members(id) if each.epoch == epoch)


def _described(home: Home, stored: Membership, name: str) -> MyGroup:
    if (group := from_store(home.identity, stored)).secret:
        trouble = ""
    elif stored.secret:
        trouble = "You joined this group under another identity. Paste an invitation to join it again."
    elif stored.seals:
        trouble = "The founder has removed you, or replaced the invitation unaware of you. Ask for a new one."
    else:
        trouble = "The founder has replaced the invitation. If you are still in, a member will soon tell you."
    members = () if trouble else _confirmed(home, stored.id, stored.epoch)
    is_mine, nodes = stored.founder == home.identity.id, group.charter.directories
    directories = tuple(one_line(written(each)) for each in nodes)
    return MyGroup(stored.id, name, stored.founder, is_mine, members, trouble, directories)
