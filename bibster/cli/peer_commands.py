"""Who is there, what each may see, and why one is not reached."""

import click
from msgspec.structs import asdict

from bibster.app.addresses import add_by_address, remembered, remove_address
from bibster.app.browsing import collections_of, sight_of
from bibster.app.colleagues import Colleague, colleagues, set_blocked
from bibster.app.diagnosis import NOBODY_SEEN, diagnose
from bibster.app.experts import Expert, experts
from bibster.app.groups import my_groups
from bibster.app.home import Home
from bibster.app.index_state import contact_failure
from bibster.app.results import Work
from bibster.cli.naming import discovered, known_peer, reachable_peer
from bibster.cli.options import Options, QueryCommand, with_options
from bibster.cli.output import show, show_works, warn
from bibster.formats.bibtex.reader import decode
from bibster.model.audience import shared_record
from bibster.model.text import counted
from bibster.network.events import Presence


@click.group(invoke_without_command=True)
@with_options
def peers(options: Options) -> None:
    """List the peers, most similar first."""
    if not click.get_current_context().invoked_subcommand:
        home = options.open_home()
        _show_peers(options, home, discovered(home))


@peers.command()
@click.argument("address", metavar="HOST:PORT")
@with_options
def add(options: Options, address: str) -> None:
    """Remember the address of a peer that is not found by itself."""
    home = options.open_home()
    if failure := add_by_address(home, address):
        warn(f"{failure} The address is remembered, and will be tried again.")
    _show_peers(options, home, home.peer.status().online)


@peers.command()
@click.argument("address", metavar="HOST:PORT")
@with_options
def remove(options: Options, address: str) -> None:
    """Stop calling an address that was added."""
    library = options.open_home().library
    remove_address(library, address)
    show(options, {"addresses": remembered(library)}, [f"{address} is forgotten."])


@peers.command()
@click.argument("peer")
@with_options
def block(options: Options, peer: str) -> None:
    """Neither answer a peer nor listen to it."""
    _set_blocked(options, peer, True)


@peers.command()
@click.argument("peer")
@with_options
def unblock(options: Options, peer: str) -> None:
    """End a block."""
    _set_blocked(options, peer, False)


@peers.command()
@click.argument("peer")
@with_options
def sees(options: Options, peer: str) -> None:
    """List my entries exactly as a peer can get them."""
    home = options.open_home()
    found = known_peer(home, peer)
    sight = sight_of(home, found.id, discovered(home))
    if sight.assumed:
        warn(f"{found.name} is offline. This is what they see when they are on a network that you confirmed.")
    if sight.collections:
        warn(f"They see the collections {', '.join('/'.join(each.path) for each in sight.collections)}.")
    if sight.fields:
        warn(f"They see your custom fields {', '.join(sight.fields)}.")
    entries = home.library.entries.get(sight.entries)
    works = [
        Work(decode(shared_record(each.entry, frozenset(sight.fields))), own=each.id) for each in entries
    ]
    show_works(options, works, f"{found.name} sees no entry.")


@peers.command()
@click.argument("peer")
@with_options
def collections(options: Options, peer: str) -> None:
    """List the collections that a peer shares with me."""
    home = options.open_home()
    owner = reachable_peer(home, peer)
    found = collections_of(home, owner.id)
    if not found and not options.json:
        warn(f"{owner.name} shares no collection with you.")
    document = [
        {"name": each.path[-1], "path": "/".join(each.path), "entries": each.entries} for each in found
    ]
    show(options, document, (f"{'  ' * (len(c.path) - 1)}{c.path[-1]}  ({c.entries:,})" for c in found))


@peers.command("diagnose")
@with_options
def diagnose_(options: Options) -> None:
    """Say why each peer is or is not reached, and what to try."""
    home = options.open_home()
    discovered(home)
    groups = my_groups(home)
    for group in groups:
        contact_failure(home, group)  # Or a peer that has just started would only say that it is connecting.
    found = diagnose(home.library, home.peer.status(), groups)
    lines = [f"{each.name}: {each.state}\n    {each.detail} {each.advice}".rstrip() for each in found]
    show(options, list(map(asdict, found)), lines or [f"No peer has been seen. {NOBODY_SEEN}"])


@click.command("experts", cls=QueryCommand)
@click.argument("query", nargs=-1, required=True)
@with_options
def experts_(options: Options, query: tuple[str, ...]) -> None:
    """Rank the colleagues who know about a topic or a search."""
    home = options.open_home()
    found = experts(home, colleagues(home.library, discovered(home)), " ".join(query))
    if not found and not options.json:
        warn("No colleague shares anything on this.")
    document = [
        {name: getattr(each.colleague, name) for name in ("id", "name", "online")}
        | {"score": round(each.score, 4), "entries": each.entries, "reasons": each.reasons}
        for each in found
    ]
    show(options, document, map(_expert_as_text, found))


def _expert_as_text(expert: Expert) -> str:
    colleague = expert.colleague
    state = (
        "online" if colleague.online else "offline"
    ) + ", a known name with a new key" * colleague.new_key
    return "\n    ".join([f"{colleague.name} ({state})", *expert.reasons])


def _set_blocked(options: Options, name: str, blocked: bool) -> None:
    home = options.open_home()
    peer = known_peer(home, name)
    set_blocked(home, peer.id, blocked)
    line = f"{peer.name} is {'blocked' if blocked else 'not blocked'}."
    show(options, {"id": peer.id, "name": peer.name, "blocked": blocked}, [line])


def _show_peers(options: Options, home: Home, online: tuple[Presence, ...]) -> None:
    found = colleagues(home.library, online)
    document = [
        {
            name: getattr(each, name)
            for name in ("id", "name", "online", "entries", "blocked", "new_key", "hub")
        }
        | {"similarity": round(each.similarity, 4), "via": each.via or None}
        for each in found
    ]
    show(options, document, list(map(_as_text, found)) or ["No peer has been seen yet."])


def _as_text(colleague: Colleague) -> str:
    state = "blocked" if colleague.blocked else "online " if colleague.online else "offline"
    notes = [
        counted(colleague.entries, "entry"),
        "hub" * colleague.hub,
        f"through {colleague.via}" * bool(colleague.via),
        "a known name with a new key" * colleague.new_key,
    ]
    said = ", ".join(filter(None, notes))
    return f"{colleague.id}  {state}  {colleague.similarity:4.0%} similar  {colleague.name} ({said})"


COMMANDS = (peers, experts_)
