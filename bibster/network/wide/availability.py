"""Whether this installation has OpenDHT, which is an extra."""

from importlib.util import find_spec

from bibster.model.errors import BibsterError

MISSING = (
    "Groups that span institutions need OpenDHT, which this Bibster lacks. Install “bibster[wide]”. "
    "It exists for Linux with glibc 2.34 or later, Windows on x86-64, and macOS 15 or later on Apple silicon."
)


def is_available() -> bool:
    return find_spec("opendht") is not None


def require() -> None:
    if not is_available():
        raise BibsterError(MISSING)
