"""Times an import, searches and sorts in a library, each beside the plain way of doing it.

    python benchmarks/library.py DATA [--entries N]

DATA holds dblp.bib.xz, which is shuffled, so that its first entries are a fair sample. An import reads,
decodes, classifies, groups duplicates and indexes; bibtexparser only reads and decodes, and is given fewer
entries because it is slow. The scan and the sort work on decoded entries that are in memory already.
"""

import argparse
import logging
import lzma
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from bibtexparser import middlewares
from bibtexparser.entrypoint import parse_string

from bibster.app.importing import import_files
from bibster.library.library import Library
from bibster.model.entry import Entry
from bibster.model.ordering import Column, Order, sort_key
from bibster.model.query import Query, parse
from bibster.model.text import fold, words

BASELINE_ENTRIES = 500
RUNS = 5
COLUMNS: tuple[Column, ...] = ("title", "author", "year")


def has(text: str, phrase: str) -> bool:
    """The first test only spares the scan from splitting most texts into words."""
    return phrase.split()[0] in fold(text) and f" {phrase}" in f" {' '.join(words(text))} "


def anywhere(entry: Entry, phrase: str) -> bool:
    return has(" ".join([entry.key, *entry.fields.values()]), phrase)


SEARCHES: dict[str, Callable[[Entry], bool]] = {
    "learning": lambda entry: anywhere(entry, "learning "),
    '"neural networks"': lambda entry: anywhere(entry, "neural networks "),
    "optim*": lambda entry: anywhere(entry, "optim"),
    "author:wang year:2015..2020": lambda entry: (
        2015 <= (entry.year or 0) <= 2020 and has(entry.names, "wang ")
    ),
    "topic:H.2": lambda entry: any(topic.startswith("H.2") for topic in entry.topics),
    "publisher:acm": lambda entry: has(entry.first_of("publisher"), "acm "),
}


def first_entries(path: Path, count: int) -> str:
    lines = []
    with lzma.open(path, "rt", encoding="utf-8") as file:
        for line in file:
            count -= line.startswith("@")
            if count < 0:
                break
            lines.append(line)
    return "".join(lines)


def milliseconds(work: Callable[[], object], runs: int = RUNS) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def with_bibtexparser(text: str) -> None:
    logging.getLogger("pylatexenc").setLevel(logging.CRITICAL)
    steps = [
        middlewares.LatexDecodingMiddleware(),
        middlewares.SeparateCoAuthors(),
        middlewares.SplitNameParts(),
    ]
    parse_string(text, append_middleware=steps)


def scan(entries: list[Entry], wanted: Callable[[Entry], bool]) -> list[Entry]:
    return list(filter(wanted, entries))


def measure_import(library: Library, file: Path, dblp: Path) -> None:
    first = milliseconds(partial(import_files, library, [file]), 1)
    again = milliseconds(partial(import_files, library, [file]), 1)
    baseline = milliseconds(partial(with_bibtexparser, first_entries(dblp, BASELINE_ENTRIES)), 1)
    count = library.search.counts().entries
    print(f"{'One run':30}{'Entries':>9}{'Seconds':>9}{'ms each':>9}")
    for name, entries, taken in (
        ("import", count, first),
        ("import again", count, again),
        ("bibtexparser, LaTeX and names", BASELINE_ENTRIES, baseline),
    ):
        print(f"{name:30}{entries:9,}{taken / 1000:9.1f}{taken / entries:9.2f}")


def measure_queries(library: Library) -> None:
    entries = [each.entry for each in library.entries.get(library.search.find(Query()))]
    print(f"\n{f'Median of {RUNS}':30}{'Found':>9}{'ms':>9}{'Scan found':>12}{'Scan ms':>9}")
    for text, wanted in SEARCHES.items():
        find, plain = partial(library.search.find, parse(text)), partial(scan, entries, wanted)
        print(
            f"{text:30}{len(find()):9,}{milliseconds(find):9.1f}{len(plain()):12,}{milliseconds(plain):9.1f}"
        )
    for column in COLUMNS:
        find = partial(library.search.find, Query(), order=Order(column))
        sort = partial(sorted, entries, key=partial(sort_key, column=column))
        print(f"sort by {column:22}{len(find()):9,}{milliseconds(find):9.1f}{milliseconds(sort):21.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--entries", type=int, default=10_000)
    arguments = parser.parse_args()
    dblp = arguments.data / "dblp.bib.xz"
    with tempfile.TemporaryDirectory() as folder, closing(Library(Path(folder, "library.sqlite"))) as library:
        file = Path(folder, "dblp.bib")
        file.write_text(first_entries(dblp, arguments.entries), encoding="utf-8")
        measure_import(library, file, dblp)
        measure_queries(library)


if __name__ == "__main__":
    main()
