"""Measures the classifier, and the original Bibster's rule, against the ACM codes that authors chose.

    python benchmarks/topics.py DATA

DATA, or its subfolder `topics`, holds dev-titles.bib, dev-abstracts.bib and dev.gold.json. A paper counts as
right when its first topic agrees with one of its authors' at the second level; no topic counts as wrong.
"""

import argparse
import json
import re
import time
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path

from bibster.formats.bibtex.reader import decode, read
from bibster.model.entry import Entry
from bibster.model.text import words
from bibster.model.topics import UNFILED, acm, coarse
from bibster.semantics.classify import Filing, file_under


def spaced(text: str) -> str:
    return f" {' '.join(words(text))} "


@cache
def unique_labels() -> list[tuple[str, str]]:
    """Longest first, which is the kindest order for the rule when several labels occur."""
    labels = [(spaced(re.sub(r" \(.*?\)", "", topic.label)), topic.id) for topic in acm()]
    counts = Counter(label for label, _ in labels)
    return sorted((pair for pair in labels if counts[pair[0]] == 1), key=lambda pair: -len(pair[0]))


def original_rule(entry: Entry) -> Filing:
    """A label that is unique in the hierarchy occurs in the title or, failing that, in the abstract."""
    for text in (spaced(entry.title), spaced(entry.first_of("abstract"))):
        for label, topic in unique_labels():
            if label in text:
                return Filing((topic,), sure=True)
    return Filing((UNFILED,), sure=False)


def measure(method: Callable[[Entry], Filing], entries: list[Entry], gold: dict[str, list[str]]) -> str:
    method(entries[0])
    start = time.perf_counter()
    filings = {entry.key: method(entry) for entry in entries}
    each = 1000 * (time.perf_counter() - start) / len(entries)
    judged = {key: codes for key, codes in gold.items() if any("." in code for code in codes)}
    filed = {key: filings[key] for key in judged if key in filings and filings[key].topics != (UNFILED,)}
    right = {key for key, filing in filed.items() if coarse(filing.topics[0]) in map(coarse, judged[key])}
    sure = {key for key, filing in filed.items() if filing.sure}
    return (
        f"{len(right) / len(judged):9.1%}{len(sure) / len(judged):8.1%}"
        f"{len(right & sure) / max(len(sure), 1):15.1%}{each:10.3f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    folder = parser.parse_args().data
    if (folder / "topics").is_dir():
        folder /= "topics"
    gold = json.loads((folder / "dev.gold.json").read_text(encoding="utf-8"))

    start = time.perf_counter()
    file_under(Entry("first", "misc", {}))
    print(f"Loaded in {1000 * (time.perf_counter() - start):.0f} ms. {len(gold):,} papers.\n")
    print(f"{'Text':11}{'Method':15}{'Accuracy':>9}{'Sure':>8}{'Right if sure':>15}{'ms each':>10}")
    for text in ("titles", "abstracts"):
        path = folder / f"dev-{text}.bib"
        entries = [
            decode(each.record) for each in read(path.read_text(encoding="utf-8"), path.name, {}).entries
        ]
        for name, method in (("original rule", original_rule), ("classifier", file_under)):
            print(f"{text:11}{name:15}{measure(method, entries, gold)}")


if __name__ == "__main__":
    main()
