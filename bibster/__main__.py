"""Joins the two faces, so that the command line need not know the window."""

from bibster.cli.main import run
from bibster.gui.start import open_demo, open_window


def main() -> None:
    run(open_window, open_demo)


if __name__ == "__main__":
    main()
