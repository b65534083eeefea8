"""Wraps the app in a Debian package."""

import gzip
import hashlib
import os
import platform
import shutil
import subprocess
from datetime import UTC, datetime
from email.utils import format_datetime
from pathlib import Path

import icons
import qt_libraries
from places import APP, CHECKOUT, DIST, STAGE

from bibster.app.launchers import DESKTOP_FILE

_ROOT = STAGE / "deb"
_MAINTAINER = "The Bibster authors <maintainers@bibster.invalid>"
_METAINFO = "org.bibster.Bibster.metainfo.xml"
_BESIDE_QT = ("ca-certificates", "libexpat1", "libgcc-s1", "libstdc++6", "libzstd1", "zlib1g")
_CONTROL = """\
Package: bibster
Version: {version}
Architecture: {architecture}
Maintainer: {maintainer}
Installed-Size: {kibibytes}
Depends: {depends}
Recommends: hicolor-icon-theme, libnotify-bin, shared-mime-info, xdg-utils
Suggests: fonts-noto-cjk
Section: science
Priority: optional
Description: reference manager that searches your colleagues' libraries
 Bibster keeps your BibTeX as you typed it, files every entry under a topic,
 and keeps a paper's .bib file up to date. On a shared network it also
 searches your colleagues' libraries, and recommends what they have and you
 lack. There is no server and no account.
"""
_COPYRIGHT = """\
{licence}
That licence does not extend to the ACM Computing Classification System, nor
to Python, Qt and the other software, fonts and citation styles that this
package carries. Their terms are in /usr/lib/bibster/licences: begin with
README.md there. Qt and Qt for Python are under the GNU Lesser General Public
License, which is also in /usr/share/common-licenses/LGPL-3. So are some of
the libraries that come with OpenDHT: see OpenDHT.md there.
"""
_LINTIAN_OVERRIDES = """\
# The app carries its own Python and libraries, and those from wheels stay as their makers built them.
bibster: embedded-library *
bibster: hardening-no-pie *
bibster: library-not-linked-against-libc *
bibster: shared-library-lacks-prerequisites *
bibster: unstripped-binary-or-object *
"""


def build(version: str) -> Path:
    """It needs no maintainer scripts: dpkg's triggers refresh the menus and the icon cache."""
    shutil.copytree(APP, _ROOT / "usr/lib/bibster", symlinks=True)
    _place("usr/bin/bibster").symlink_to("../lib/bibster/bibster")
    now = datetime.fromtimestamp(int(os.environ.get("SOURCE_DATE_EPOCH", datetime.now().timestamp())), UTC)
    _add_to_the_desktop(version, now)
    _add_documents(version, now)
    files = sorted(path for path in _ROOT.rglob("*") if path.is_file() and not path.is_symlink())
    for file in files:
        file.chmod(0o755 if file == _ROOT / "usr/lib/bibster/bibster" else 0o644)
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = _CONTROL.format(
        version=version,
        architecture=architecture,
        maintainer=_MAINTAINER,
        kibibytes=sum(file.stat().st_size // 1024 + 1 for file in files),
        depends=", ".join(_dependencies()),
    )
    _place("DEBIAN/control").write_text(control, encoding="utf-8")
    sums = (f"{hashlib.md5(file.read_bytes()).hexdigest()}  {file.relative_to(_ROOT)}\n" for file in files)
    _place("DEBIAN/md5sums").write_text("".join(sums), encoding="utf-8")
    package = DIST / f"bibster_{version}_{architecture}.deb"
    # A higher level takes minutes, to save a few megabytes.
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", _ROOT, package], check=True)
    return package


def _add_to_the_desktop(version: str, now: datetime) -> None:
    shutil.copyfile(CHECKOUT / "resources" / DESKTOP_FILE, _place(f"usr/share/applications/{DESKTOP_FILE}"))
    theme = "usr/share/icons/hicolor"
    shutil.copyfile(CHECKOUT / "resources/icon.svg", _place(f"{theme}/scalable/apps/bibster.svg"))
    for size in icons.MENU_SIZES:
        shutil.copyfile(STAGE / f"{size}.png", _place(f"{theme}/{size}x{size}/apps/bibster.png"))
    metainfo = (CHECKOUT / "packaging" / _METAINFO).read_text(encoding="utf-8")
    _place(f"usr/share/metainfo/{_METAINFO}").write_text(
        metainfo.format(version=version, date=now.date()), encoding="utf-8"
    )


def _add_documents(version: str, now: datetime) -> None:
    licence = (CHECKOUT / "LICENSE").read_text(encoding="utf-8")
    _place("usr/share/doc/bibster/copyright").write_text(_COPYRIGHT.format(licence=licence), encoding="utf-8")
    _place("usr/share/lintian/overrides/bibster").write_text(_LINTIAN_OVERRIDES, encoding="utf-8")
    change = f"bibster ({version}) stable; urgency=medium\n\n  * Bibster {version}.\n\n"
    signed = f"{change} -- {_MAINTAINER}  {format_datetime(now)}\n"
    _place("usr/share/doc/bibster/changelog.gz").write_bytes(gzip.compress(signed.encode(), mtime=0))


def _dependencies() -> list[str]:
    """Python and its libraries come from this machine, so they need a C library at least as new."""
    needed = qt_libraries.needed("xcb") | qt_libraries.needed("wayland")
    packages = {package for library, package in needed.items() if not (APP / "_internal" / library).exists()}
    return [f"libc6 (>= {platform.libc_ver()[1]})", *sorted({*packages, *_BESIDE_QT, "fonts-dejavu-core"})]


def _place(name: str) -> Path:
    (_ROOT / name).parent.mkdir(parents=True, exist_ok=True)
    return _ROOT / name
