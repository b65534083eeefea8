"""What `bibster demo` adds to the window: things to try, and switches for what one person cannot cause."""

from PySide6.QtWidgets import QMenu

from bibster.app.demo import COLLEAGUES, Demo
from bibster.app.importing import sample
from bibster.gui.view import COLLEAGUES as ALL_COLLEAGUES
from bibster.gui.view import RECOMMENDED
from bibster.gui.window import Window


def add_demo(window: Window, demo: Demo) -> None:
    menu = QMenu("&Demo", window)
    window.menuBar().insertMenu(window.menuBar().actions()[-1], menu)

    def set_online(name: str, online: bool) -> None:
        window.workspace.jobs.start(
            "writing", window, lambda job: demo.set_online(name, online), lambda _: None
        )

    def search() -> None:
        window.go_to(ALL_COLLEAGUES)
        window.search_bar.box.setText("attention")

    for name in COLLEAGUES:
        switch = menu.addAction(f"{name} is online")
        switch.setCheckable(True)
        switch.setChecked(True)
        switch.toggled.connect(lambda online, name=name: set_online(name, online))
    menu.addSeparator()
    menu.addAction("Import a file with a broken entry", lambda: window.files.import_([sample("damaged")]))
    menu.addAction("Show the welcome page", window.welcome)
    window.banner.tell(
        "This is a throw-away library, with three colleagues on this machine. See also the Demo menu.",
        {"Search them for “attention”": search, "See what they recommend": lambda: window.go_to(RECOMMENDED)},
    )
