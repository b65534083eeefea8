"""The commands that talk to colleagues, through the home's running peer or a short-lived one."""

import contextlib
import queue
import signal
from collections import deque
from collections.abc import Callable, Iterator

import click

from bibster.app import linked_search, sharing
from bibster.app.backups import AutomaticBackups
from bibster.app.following import Follower
from bibster.app.fresh_exports import Keeper
from bibster.app.groups import my_groups
from bibster.app.home import Home
from bibster.app.index_state import reports
from bibster.app.interests import note_search
from bibster.app.scouting import Scout, pack_ahead
from bibster.app.searching import Answers, search_library
from bibster.app.watching import LOOK_SECONDS, newly_amiss
from bibster.cli import discovery_commands
from bibster.cli.naming import group_if_any, known_peer, scope_called
from bibster.cli.options import Options, QueryCommand, warn_of_no_backup, warn_of_trouble, with_options
from bibster.cli.output import show, show_works, warn
from bibster.model.audience import EVERYONE, person
from bibster.model.errors import BibsterError
from bibster.model.text import some_of
from bibster.network.sockets import written

_NOBODY_ONLINE = "No colleague is online."


@click.command(cls=QueryCommand)
@click.argument("query", nargs=-1)
@click.option("--scope", default="local", show_default=True, help="local, network, a group or a peer.")
@click.option("--limit", type=click.IntRange(0), default=0, help="At most this many works; 0 means all.")
@click.option("--verbose", is_flag=True, help="Say who was asked, and what came of it.")
@click.option(
    "--mappings",
    type=click.Choice(["iterative", "recursive"]),
    default="iterative",
    show_default=True,
    help="Whether I follow linked fields in groups that span institutions, or members hand them on.",
)
@with_options
def search(
    options: Options, query: tuple[str, ...], scope: str, limit: int, verbose: bool, mappings: str
) -> None:
    """Search my library or colleagues'."""
    home, text = options.open_home(), " ".join(query)
    if scope == "local":
        show_works(options, search_library(home.library, text, limit), "Nothing matches.")
        return
    group, peers = scope_called(home, scope)
    online = {each.peer.id for each in home.peer.status().online}
    # A colleague's duplicates become one work, so a few more are fetched than are shown.
    search = linked_search.search(
        home, text, peers, 2 * limit, group=group, recursive=mappings == "recursive"
    )
    answers = deque(search, maxlen=1)[0]
    note_search(home, text)
    if peers and online.isdisjoint(peers) and answers.silent and not answers.works:
        raise BibsterError(f"{answers.silent[0]} does not answer.")
    _report(answers, verbose)
    has_company = online or answers.asked or _can_call_members(home, group)
    show_works(options, answers.works[: limit or None], "Nothing matches." if has_company else _NOBODY_ONLINE)


@click.command()
@click.argument("audience")
@click.option("--collection", metavar="NAME", help="Share this collection, not the whole library.")
@with_options
def share(options: Options, audience: str, collection: str | None) -> None:
    """Let AUDIENCE search my library: everyone, nobody, a group or a peer."""
    home = options.open_home()
    library = home.library
    id = None if collection is None else library.collections.id_of(collection)
    if collection is not None and not id:
        raise BibsterError(f"There is no collection named “{collection}”.")
    if audience.lower() == "nobody":
        library.sharing.set_audiences(id, [])
    elif audience.lower() == EVERYONE:
        sharing.share(home, id, {EVERYONE, *library.sharing.grants().get(id, ())})
    else:
        group = group_if_any(home, audience)
        if group and group.trouble:
            warn(f"Nobody in “{group.name}” can search it for now. {group.trouble}")
        added = group.audience if group else person(known_peer(home, audience).id)
        library.sharing.set_audiences(id, {added, *library.sharing.grants().get(id, ())})
    home.peer.announce_changes()
    grants = library.sharing.grants()
    names: dict[int | None, str] = {c.id: f"The collection “{c.name}”" for c in library.collections.all()}
    names[None] = "The library"
    groups = {each.audience: each.name for each in my_groups(home)}
    lines = [
        f"{names[level]} is shared with {sharing.describe(grants.get(level, ()), groups)}."
        for level in dict.fromkeys([id, *grants])
    ]
    if custom := sorted(library.fields.shared()):
        lines.append(f"These custom fields go with the shared entries: {', '.join(custom)}.")
    show(options, {"collection": collection, "audiences": sorted(grants.get(id, ()))}, lines)


@click.command()
@click.option("--name", help="The name that colleagues see. It is remembered.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, help="By default the last one, if it is free."
)
@click.option("--hub", is_flag=True, help="Relay and keep watch for the members of my groups.")
@with_options
def serve(options: Options, name: str | None, port: int, hub: bool) -> None:
    """Be a peer with no window, until stopped. It also follows files and keeps exports fresh."""
    # Setting an Event takes a lock, which the code that the signal interrupts may be holding.
    signals: queue.SimpleQueue[int] = queue.SimpleQueue()
    for kind in (signal.SIGTERM, signal.SIGINT):
        signal.signal(kind, lambda number, _: signals.put(number))
    home = options.open_home(back_up=False)
    home.peer.refuse_if_serving()
    if name is not None:
        home.set_name(name)
    if hub:
        home.become_hub()
    with contextlib.suppress(BibsterError):  # The scout tries again.
        pack_ahead(home, lambda: not signals.empty())
    status = home.peer.serve(port)
    click.get_current_context().with_resource(Scout(home, recommends=False))
    ready = f"listening on {written((status.address, status.port))}"
    show(options, {"address": status.address, "port": status.port, "id": home.identity.id}, [ready])
    if options.json:
        warn(ready)
    if status.trouble:
        warn(status.trouble)
    if hub and not home.library.groups.all():
        warn("This hub is in no group yet. “bibster group join INVITE” changes that, also while it runs.")
    elif not hub and not home.library.sharing.grants():
        warn("The library is shared with nobody. “bibster share everyone” changes that.")
    click.get_current_context().with_resource(AutomaticBackups(home.path, warn_of_no_backup))
    told: set[str] = set()
    linked = _tending_linked_files(home, lambda: not signals.empty())
    index = _telling_index_trouble(home)
    while True:
        next(index)
        with contextlib.suppress(queue.Empty):
            signals.get(timeout=LOOK_SECONDS)
            return
        next(linked)
        if new := set(sharing.networks_to_ask_about(home.library, home.peer.status().online)) - told:
            told |= new
            warn(
                "On this new network, sharing with everyone has paused. “bibster share everyone” resumes it."
            )


def _tending_linked_files(home: Home, stopped: Callable[[], bool]) -> Iterator[None]:
    """Each turn is one look at the followed files and the fresh exports."""
    follower, keeper = Follower(home.library), Keeper(home)
    while True:
        before = follower.states | keeper.states
        if follower.read(follower.due(), stopped):
            home.peer.announce_changes()
        for news in follower.news():
            warn(news.text)
        keeper.refresh(keeper.due())
        warn_of_trouble(newly_amiss(before, follower.states | keeper.states))
        yield


def _telling_index_trouble(home: Home) -> Iterator[None]:
    """Each turn is one look. A trouble is told when it begins."""
    told: set[str] = set()
    seen = None
    while True:
        index = home.peer.status().index
        if seen != (seen := {(each.audience, each.trouble) for each in index}):
            lines = {each.line for each in reports(my_groups(home), index) if each.is_trouble}
            for line in sorted(lines - told):
                warn(line)
            told = lines
        yield


def _can_call_members(home: Home, group: str) -> bool:
    index = reports(my_groups(home), home.peer.status().index)
    return any(each.can_search for each in index if group in ("", each.audience))


def _report(answers: Answers, verbose: bool) -> None:
    for note in answers.notes:
        warn(note)
    if answers.silent:
        warn(f"There may be more: the answer of {', '.join(answers.silent)} is incomplete.")
    if offline := [each.name for each in answers.responses if each.outcome == "offline"]:
        warn(f"Offline, and so not searched: {some_of(offline)}.")
    if skipped := [each for each in answers.responses if each.outcome == "skipped"]:
        names = some_of([each.name for each in skipped])
        lacking = " or ".join(sorted({f"“{each.lacks}”" for each in skipped}))
        warn(f"Skipped, since no field of theirs answers for {lacking}: {names}.")
    for each in answers.responses if verbose else ():
        warn(f"{each.name}: {each.outcome}" + f", {each.received:,} of {each.total:,}" * bool(each.total))


COMMANDS = (search, *discovery_commands.COMMANDS, share, serve)
