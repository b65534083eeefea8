"""Measures duplicate grouping against labelled sets, beside grouping by equal normalised title.

    python benchmarks/duplicates.py DATA

DATA/duplicates holds each set as NAME.bib and NAME.gold.json. Figures are pairwise, in percent, over the
pairs that a set has labels for. Every set is grouped whole, and its labelled works are then dealt into two
fixed halves. Errors may be studied in the development half only, so the held-out half is the one to quote.
"""

import argparse
import json
import lzma
import time
import zlib
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path

from bibster.formats.bibtex.reader import decode, read
from bibster.model.entry import Entry
from bibster.model.text import words
from bibster.semantics.duplicates import Works

Pair = tuple[str, str]
TIMED_ENTRIES = 10_000


class Labels:
    def __init__(self, path: Path) -> None:
        gold = json.loads(path.read_text(encoding="utf-8"))
        self.matches: set[Pair] = {(a, b) for a, b in gold["matches"]}
        self._left = set(gold.get("left", ()))
        self._judged = {(a, b) for a, b in gold.get("judged", ())}
        self._first_copy: dict[str, str] = {}
        for a, b in sorted(self.matches):
            self._first_copy.setdefault(b, self._first_copy.get(a, a))

    def covers(self, pair: Pair) -> bool:
        """Some sets label only the pairs across two sources, or only a sample of pairs."""
        across = not self._left or (pair[0] in self._left) != (pair[1] in self._left)
        return across and (not self._judged or pair in self._judged)

    def half(self, key: str) -> str:
        return "held out" if zlib.crc32(self._first_copy.get(key, key).encode()) % 2 else "development"

    def score(self, found: set[Pair], part: str) -> str:
        """A pair belongs to the half of its first key."""
        found = {pair for pair in found if self.covers(pair) and part in ("whole", self.half(pair[0]))}
        true = {pair for pair in self.matches if part in ("whole", self.half(pair[0]))}
        right = len(found & true)
        shares = (right, len(found)), (right, len(true)), (2 * right, len(found) + len(true))
        return " ".join(f"{100 * some / max(total, 1):6.1f}" for some, total in shares)


def entries_in(text: str) -> list[Entry]:
    return [decode(entry.record) for entry in read(text, "", {}).entries]


def by_works(entries: list[Entry]) -> list[list[int]]:
    works = Works()
    for entry in entries:
        works.add(entry)
    return works.groups()


def by_title(entries: list[Entry]) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for position, entry in enumerate(entries):
        if title := " ".join(words(entry.title)):
            groups.setdefault(title, []).append(position)
    return list(groups.values())


def pairs(entries: list[Entry], groups: Iterable[list[int]]) -> set[Pair]:
    return {pair for group in groups for pair in combinations(sorted(entries[at].key for at in group), 2)}


def report_accuracy(folder: Path) -> None:
    columns = f"{'P':>6} {'R':>6} {'F1':>6}"
    print(f"{'':34}{'Bibster':>20}   {'Equal title':>20}\n{'':34}{columns}   {columns}")
    rows: dict[str, list[str]] = {"held out": [], "development": [], "whole": []}
    for path in sorted(folder.glob("*.bib")):
        entries = entries_in(path.read_text(encoding="utf-8"))
        labels = Labels(path.with_suffix(".gold.json"))
        ours, baseline = pairs(entries, by_works(entries)), pairs(entries, by_title(entries))
        for part, lines in rows.items():
            lines.append(
                f"{part:13}{path.stem:21}{labels.score(ours, part)}   {labels.score(baseline, part)}"
            )
    print("\n\n".join("\n".join(lines) for lines in rows.values()))


def report_speed(path: Path) -> None:
    with lzma.open(path, "rt", encoding="utf-8") as file:
        entries = entries_in("\n@".join(file.read().split("\n@", TIMED_ENTRIES)[:TIMED_ENTRIES]))
    start = time.process_time()
    groups = by_works(entries)
    seconds = time.process_time() - start
    print(f"\n{len(entries):,} dblp entries into {len(groups):,} works: {seconds:.2f} s of processor time")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds duplicates/ and dblp.bib.xz")
    data = parser.parse_args().data
    if not (data / "duplicates").is_dir():
        parser.error(f"{data} has no folder named duplicates")
    report_accuracy(data / "duplicates")
    if (data / "dblp.bib.xz").exists():
        report_speed(data / "dblp.bib.xz")


if __name__ == "__main__":
    main()
