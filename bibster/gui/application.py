"""The Qt application around the window: its start, its end, and errors that nobody expected."""

import os
import signal
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QMessageLogContext, Qt, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QGuiApplication, QIcon
from PySide6.QtWidgets import QApplication, QMessageBox

from bibster import __version__
from bibster.app.demo import Demo
from bibster.app.home import Home
from bibster.bundled import bundled
from bibster.gui.demo_menu import add_demo
from bibster.gui.window import Window
from bibster.model.errors import BibsterError
from bibster.model.text import one_line

_SWITCH_SECONDS = 0.0005
"""Qt needs Python's lock for each cell that it paints, and by default a busy worker keeps it for 5 ms."""


def create(advice: str) -> None:
    """Where Qt cannot open a window it aborts the process. This ends it first, with the cause."""
    heard: list[str] = []

    def listen(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
        heard.append(one_line(message))
        if kind == QtMsgType.QtFatalMsg:
            cause = heard[0].rstrip(". ")
            print(f"Error: The window cannot be opened: {cause}. {advice}", file=sys.stderr, flush=True)
            os._exit(1)

    previous = qInstallMessageHandler(listen)
    application = QApplication(["bibster"])
    qInstallMessageHandler(previous)
    application.setApplicationName("Bibster")
    application.setApplicationVersion(__version__)
    application.setWindowIcon(QIcon(str(bundled("resources/icon.svg"))))


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Someone who started Bibster with a double click sees no terminal, so tell them in a dialog too."""
    try:
        yield
    except BibsterError as error:
        if QGuiApplication.platformName() != "offscreen" and not (sys.stderr and sys.stderr.isatty()):
            _error_box(str(error)).exec()
        raise


def run(home: Home, files: Sequence[Path], demo: Demo | None = None) -> None:
    sys.setswitchinterval(_SWITCH_SECONDS)
    window = Window(home)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        print(details, file=sys.stderr)
        text = "Something went wrong inside Bibster. What you had saved is safe."
        window.banner.tell(text, {"Details": lambda: _error_box(text, details).exec()}, alarm=True)

    sys.excepthook = report
    # Python sees a signal when it next runs, which the workspace's timer makes it do.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QApplication.exit())
    if demo:
        add_demo(window, demo)
    window.show()
    window.offer(files)
    try:
        QApplication.exec()
    finally:
        sys.excepthook = sys.__excepthook__
        window.entry_pane.commit()
        window.hide()
        window.workspace.close()


def _error_box(text: str, details: str = "") -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.Critical, "Bibster", "")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setDetailedText(details)
    return box
