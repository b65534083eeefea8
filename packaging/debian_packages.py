"""Installs system packages on Debian and its descendants."""

import os
import shutil
import sys
from pathlib import Path

from progress import LaunchError, agreed, run, say

# A machine that has just started is often busy with its own upgrades.
_WAIT_FOR_LOCK = ("-o", "DPkg::Lock::Timeout=120")


def install(packages: list[str], reason: str) -> None:
    """Installs the packages, asking first unless run as root. Otherwise the error says what is missing."""
    if not _is_debian():
        raise LaunchError(
            f"{reason}\nInstall what is missing with your system's package manager, and start again. "
            f"Debian's names for it are: {' '.join(packages)}"
        )
    sudo = [] if _is_root() else ["sudo"]
    by_hand = " ".join([*sudo, "apt-get install", *packages])
    if sudo and not (shutil.which("sudo") and agreed(f"{reason}\nRun “{by_hand}” now?")):
        raise LaunchError(f"{reason}\nRun this, or ask an administrator to, and start again:\n  {by_hand}")
    say(f"Installing {', '.join(packages)}…")
    apt = [*sudo, "apt-get", "-q", *_WAIT_FOR_LOCK]
    command = [*apt, "install", "-y", "--no-install-recommends", *packages]
    unattended = {"DEBIAN_FRONTEND": "noninteractive"}
    if _has_package_lists() and run(command, variables=unattended) == 0:
        return
    # Stale lists name versions that are gone. If one source cannot be refreshed, the others may still do.
    run([*apt, "update"])
    if run(command, variables=unattended) != 0:
        raise LaunchError(f"{reason}\nThis failed, for the reason given above:\n  {by_hand}")


def _is_debian() -> bool:
    return Path("/etc/debian_version").exists() and shutil.which("apt-get") is not None


def _is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def _has_package_lists() -> bool:
    return any(Path("/var/lib/apt/lists").glob("*_Packages*"))
