"""The command that lets the members of groups find each other across institutions."""

import asyncio
import signal

import click

from bibster.app.addresses import parsed
from bibster.cli.options import Options, with_options
from bibster.cli.output import show, warn
from bibster.network.interfaces import checked_interface
from bibster.network.sockets import Address, written
from bibster.network.wide.directory_node import run_directory


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), required=True, help="The UDP port to listen on.")
@click.option("--join", multiple=True, metavar="HOST:PORT", help="Another directory node. May be repeated.")
@with_options
def directory(options: Options, port: int, join: tuple[str, ...]) -> None:
    """Be a directory node for groups that span institutions, until stopped.

    It needs no library and belongs to no group, and it cannot read what it stores.
    """

    async def listening(address: Address) -> None:
        loop, stopped = asyncio.get_running_loop(), asyncio.Event()

        def stop(*_: object) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(stopped.set)

        for kind in (signal.SIGTERM, signal.SIGINT):
            signal.signal(kind, stop)
        ready = f"listening on {written(address)}"
        show(options, {"address": address[0], "port": address[1]}, [ready])
        if options.json:
            warn(ready)
        await stopped.wait()

    others = [parsed(each) for each in join]
    asyncio.run(run_directory(checked_interface(options.interface), port, others, listening, warn))


COMMANDS = (directory,)
