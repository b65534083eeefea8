"""Groups: founding, inviting, joining, removing and leaving."""

import shlex
import sys

import click

from bibster.app import groups
from bibster.app.groups import MyGroup, group_called
from bibster.app.home import Home
from bibster.app.index_state import contact_failure, reports_if_running
from bibster.cli.naming import discovered, known_peer
from bibster.cli.options import Options, with_options
from bibster.cli.output import show, warn
from bibster.model.errors import BibsterError
from bibster.model.peers import distinct_names
from bibster.model.text import counted

_directory_option = click.option(
    "--directory",
    "directories",
    metavar="HOST:PORT",
    multiple=True,
    help="A directory node, through which members at other institutions find each other. May be repeated.",
)


@click.group(invoke_without_command=True)
@with_options
def group(options: Options) -> None:
    """List my groups and their members."""
    if click.get_current_context().invoked_subcommand:
        return
    found = groups.my_groups(home := options.open_home())
    if not found and not options.json:
        warn("You are in no group. “bibster group create NAME” makes one.")
    states = {each.audience: each.text for each in reports_if_running(home, found)}
    lines = (line for each in found for line in _as_lines(each, states.get(each.audience, "")))
    show(options, list(map(_as_json, found)), lines)


@group.command()
@click.argument("name")
@_directory_option
@with_options
def create(options: Options, name: str, directories: tuple[str, ...]) -> None:
    """Found a group, and print its invitation."""
    home = options.open_home()
    made = groups.create(home, name, directories)
    _show_invitation(options, home, made)
    warn(f"Whoever has this invitation can join. {_how_to_share(made)}")
    _check_directory(home, made)


@group.command()
@click.argument("name")
@click.option("--replace", is_flag=True, help="Make all earlier invitations worthless. For the founder.")
@_directory_option
@with_options
def invite(options: Options, name: str, replace: bool, directories: tuple[str, ...]) -> None:
    """Print a group's invitation. With --replace, the directory nodes given take the place of its own."""
    if directories and not replace:
        raise click.UsageError("--directory needs --replace, since the invitation names the directory nodes.")
    home = options.open_home()
    found = group_called(home, name)
    if replace:
        found = _renewed(home, found, directories=directories)
    _show_invitation(options, home, found)
    if directories:
        _check_directory(home, found)


@group.command()
@click.argument("invitation", metavar="INVITE", nargs=-1, required=True)
@with_options
def join(options: Options, invitation: tuple[str, ...]) -> None:
    """Join a group. With "-", the invitation is read from standard input."""
    home = options.open_home()
    text = sys.stdin.read(100_000) if invitation == ("-",) else " ".join(invitation)
    entered = groups.join(home, text)
    _check_directory(home, entered)
    # So that the members learn of us, and we of a replaced invitation.
    discovered(home)
    joined = group_called(home, entered.id)
    if joined.trouble:
        raise BibsterError(joined.trouble)
    show(options, _as_json(joined), [f"You are in “{joined.name}”. {_how_to_share(joined)}"])


@group.command()
@click.argument("name")
@click.argument("peer")
@with_options
def remove(options: Options, name: str, peer: str) -> None:
    """Remove a member, and print the new invitation. For the founder."""
    home = options.open_home()
    found = group_called(home, name)
    leaving = known_peer(home, peer)
    discovered(home)
    if found.is_mine and leaving.id not in (each.id for each in group_called(home, found.id).members):
        raise BibsterError(f"{leaving.name} is not known to be in “{found.name}”.")
    _show_invitation(options, home, _renewed(home, found, leaving.id))


@group.command()
@click.argument("name")
@with_options
def leave(options: Options, name: str) -> None:
    """Leave a group, which ends all sharing with it."""
    home = options.open_home()
    found = group_called(home, name)
    if not found.trouble and found.members:
        discovered(home)  # So that they hear of it.
    groups.leave(home, found.id)
    show(options, _as_json(found), [f"You have left “{found.name}”."])


def _renewed(home: Home, old: MyGroup, *without: str, directories: tuple[str, ...] = ()) -> MyGroup:
    if old.is_mine:
        discovered(home)  # Members who are not known would be shut out, and those online are to hear of it.
    new = groups.replace_invitation(home, old.id, without, directories)
    warn(
        f"Earlier invitations no longer work. You and {counted(len(new.members), 'other member')} stay in."
        " Each learns of it on next meeting you, or a member who has."
    )
    if old.directories:
        warn("Members whom you have not met will need the new invitation.")
    return new


def _check_directory(home: Home, group: MyGroup) -> None:
    if failure := contact_failure(home, group):
        warn(f"{failure} Until that changes, members at other institutions may not find each other.")


def _how_to_share(group: MyGroup) -> str:
    return f"To let it search your library, run: bibster share {shlex.quote(group.name)}"


def _show_invitation(options: Options, home: Home, group: MyGroup) -> None:
    text = groups.invitation(home, group.id)
    show(options, _as_json(group) | {"invitation": text}, [text])


def _as_json(group: MyGroup) -> dict[str, object]:
    members = [{"id": each.id, "name": each.name, "hub": each.hub} for each in group.members]
    active = not group.trouble
    return {
        "id": group.id,
        "name": group.name,
        "founder": group.founder,
        "active": active,
        "members": members,
        "directories": group.directories,
    }


def _as_lines(group: MyGroup, state: str) -> list[str]:
    names = distinct_names({each.id: each.name for each in group.members})
    members = [
        f"    {each.id}  {names[each.id]}{' (founder)' * (each.id == group.founder)}{' (hub)' * each.hub}"
        for each in group.members
    ]
    head = group.name + " (founded by you)" * group.is_mine
    about = [f"Directory nodes: {', '.join(group.directories)}" * bool(group.directories), state]
    if not members:
        about.append(
            group.trouble or f"No other member has been {'met' if group.directories else 'seen'} yet."
        )
    return [head, *(f"    {each}" for each in about if each), *members]


COMMANDS = (group,)
