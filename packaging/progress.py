"""The launcher's voice. It leaves standard input and output to Bibster, which may be part of a pipeline."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path


class LaunchError(Exception):
    """A failure whose message says what to do about it."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def agreed(question: str) -> bool:
    """Whether the user says yes. With nobody at a terminal, the answer is no."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    print(f"{question} [Y/n] ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline()
    return bool(answer) and answer.strip().lower() in ("", "y", "yes")


def run(
    command: Sequence[str | Path], *, cwd: Path | None = None, variables: Mapping[str, str] | None = None
) -> int:
    """Runs one step of the set-up, and gives its exit status."""
    environment = {**os.environ, **(variables or {})}
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr, cwd=cwd, env=environment)
