"""Every page and dialog can be used with a screen reader, by keyboard, and on a small screen."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAccessible
from PySide6.QtWidgets import QApplication, QComboBox, QLabel, QWidget

from bibster.app import following, groups
from bibster.gui.backups import BackupsDialog
from bibster.gui.directory_dialog import DirectoryDialog
from bibster.gui.view import Place, View
from bibster.gui.withdraw_dialog import WithdrawDialog

from support import import_text

SMALL_SCREEN = QSize(1280, 680)
LONG = "Literaturübersicht über verteilte Systeme 分散システム研究 и обзор"
TWINS = f"""@misc{{a, title = {{{LONG}}}, author = {{Иванов, Пётр}}, year = 2001}}
    @misc{{b, title = {{{LONG}}}, author = {{Иванов, Пётр}}, year = 2001}}"""


def unnamed(top):
    def name(widget):
        if isinstance(widget, QComboBox):  # On Linux, Qt gives its value as its name.
            return widget.accessibleName()
        return QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name)

    return [
        f"{type(each).__name__} in {type(each.parent()).__name__} has no name"
        for each in top.findChildren(QWidget)
        if each.isVisible() and each.focusPolicy() & Qt.FocusPolicy.TabFocus
        if not each.focusProxy() and not name(each)
    ]


def clipped(top):
    return [
        f"“{each.text()}” is cut off"
        for each in top.findChildren(QLabel)
        if each.isVisible() and each.wordWrap() and each.heightForWidth(each.width()) > each.height()
    ]


def tabbed_through(user):
    """The names of what Tab reaches from the sidebar."""
    user.window.sidebar.setFocus()
    names = []
    for _ in range(22):
        user.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        names.append(QApplication.focusWidget().accessibleName())
    return names


def test_every_control_has_a_name_and_every_dialog_fits(open_window, make_home, make_peer, tmp_path):
    home, peer = make_home("Me"), make_peer(LONG[:60], TWINS.replace("2001", "2001, pages = {1--9}"))
    (file := tmp_path / f"{LONG}.bib").write_text(TWINS, encoding="utf-8")
    following.start(home.library, [file])
    home.library.editor.set_fields(home.library.entries.id_of("a"), "a", "misc", {"note": "mine"})
    file.write_text(TWINS.replace("2001", "2001, note = {theirs}", 1), encoding="utf-8")
    import_text(home, "@misc{broken, title = {Never closed")
    collection, group = home.library.collections.ensure(f"{LONG}/{LONG}"), groups.create(home, LONG[:40])
    user = open_window(home)
    user.wait(lambda: user.places().get("All colleagues") and user.sees("Compare and choose…"))
    window, faults, reached = user.window, {}, {}
    entries, places, colleagues = window.entry_actions, window.place_actions, window.colleague_actions

    kinds = ("unsure", "duplicates", "problems", "trash", "recommended", "watched", "colleagues")
    pages = [*map(Place, kinds), Place("colleagues", peer.identity.id), Place("colleagues", group.audience)]
    for place in (*pages, Place("all")):
        window.go_to(place)
        user.settle()
        faults[place], reached[place] = unnamed(window), tabbed_through(user)
    assert "Text with the problem" in reached[Place("problems")]
    theirs = reached[Place("colleagues", peer.identity.id)]
    assert theirs.index(window.listing.works.accessibleName()) < theirs.index("The selected entry")

    window.listing.select_all()
    for show in (
        lambda: entries.create(None),
        lambda: entries.look_up(None),
        entries.change_topics,
        entries.merge,
        entries.complete,
        places.new_collection,
        places.add_colleague,
        lambda: places.share(collection),
        lambda: places.ask_where_to_move(collection),
        lambda: places.delete_collection(collection),
        lambda: places.save_search(View(search="newts")),
        colleagues.diagnose,
        colleagues.show_sight,
        colleagues.join_group,
        colleagues.new_group,
        lambda: (colleagues.new_group(), user.press("Members are at other institutions")),
        lambda: DirectoryDialog(window, window.workspace, group, print, print).open(),
        lambda: colleagues.show_group(group.audience),
        lambda: colleagues.share_with_group(group.audience),
        lambda: user.choose("Who knows about this?"),
        lambda: user.choose("Followed files and fresh exports…"),
        lambda: user.choose("Settings…"),
        lambda: user.press("Compare and choose…"),
        lambda: BackupsDialog(window, window.workspace, print).open(),
        lambda: WithdrawDialog(window, window.workspace, {peer.identity.id: LONG}, "").open(),
    ):
        show()
        user.settle()
        dialog = user.dialog
        width = dialog.minimumSizeHint().width()
        needed = QSize(width, max(dialog.height(), dialog.minimumSizeHint().height()))
        too_large = [f"It needs {needed}"] * (needed.boundedTo(SMALL_SCREEN) != needed)
        faults[dialog.windowTitle(), len(faults)] = unnamed(dialog) + clipped(dialog) + too_large
        user.qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Escape)
        assert not user.dialog

    window.welcome()
    faults["Welcome"] = unnamed(window)
    assert {where: found for where, found in faults.items() if found} == {}


def test_a_dialog_grows_by_its_error_and_is_worked_by_keys_in_reading_order(pond):
    pond.window.place_actions.add_colleague()
    pond.type("Add a colleague by address", "no address at all", enter=True)
    pond.wait(lambda: pond.sees("is not an address") and not clipped(pond.dialog))
    pond.key(Qt.Key.Key_Escape)

    pond.choose("Followed files and fresh exports…")
    pond.wait(pond.dialog.isActiveWindow)
    visited = []
    for _ in range(2):
        visited.append(QApplication.focusWidget().text())
        pond.key(Qt.Key.Key_Tab)
    assert visited == ["Follow a file…", "Keep an export fresh"]
    pond.key(Qt.Key.Key_Return)
    assert not pond.dialog
