"""Writes entries as SWRC publications that are about ACM topics."""

from collections import Counter
from collections.abc import Iterable
from urllib.parse import quote

from rdflib import OWL, RDF, RDFS, SKOS, BNode, Graph, Literal, Namespace, URIRef

from bibster.bundled import bundled
from bibster.model.entry import Entry, Person
from bibster.model.topics import acm

SWRC = Namespace("http://swrc.ontoware.org/ontology#")
BIBSTER = Namespace("urn:bibster:terms:")
ACM = Namespace("urn:bibster:acm98:")
FIELD = Namespace("urn:bibster:field:")

_CLASSES_BY_OTHER_NAMES = {
    "mastersthesis": SWRC.MasterThesis,
    "techreport": SWRC.TechnicalReport,
    "conference": SWRC.InProceedings,
}
_ORGANIZATIONS = ("institution", "organization", "publisher", "school")


def write(entries: Iterable[Entry], syntax: str) -> str:
    """`syntax` is rdflib's name for it: "turtle", "xml" or "json-ld"."""
    swrc = Graph().parse(bundled("ontologies/swrc.ttl"))
    classes = {
        str(each).removeprefix(SWRC).lower(): URIRef(str(each))
        for each in swrc.transitive_subjects(RDFS.subClassOf, SWRC.Publication)
    } | _CLASSES_BY_OTHER_NAMES
    properties = set(swrc.subjects(RDF.type, OWL.DatatypeProperty))
    graph = Graph()
    for prefix, namespace in (("swrc", SWRC), ("bibster", BIBSTER), ("acm", ACM), ("field", FIELD)):
        graph.bind(prefix, namespace)
    uses = Counter[str]()
    for entry in entries:
        uses[entry.key] += 1  # Entries from different libraries can have one key, and must not become one.
        repeat = f":{uses[entry.key]}" if uses[entry.key] > 1 else ""
        publication = URIRef(f"urn:bibster:entry:{quote(entry.key, safe='')}{repeat}")
        graph.add((publication, RDF.type, classes.get(entry.type, SWRC.Misc)))
        graph.add((publication, BIBSTER.key, Literal(entry.key)))
        graph.add((publication, BIBSTER.entryType, Literal(entry.type)))
        _add_people(graph, publication, "author", entry.authors)
        _add_people(graph, publication, "editor", entry.editors)
        for name, value in entry.fields.items():
            if name in _ORGANIZATIONS:
                graph.add((publication, SWRC[name], _named(graph, "Organization", value)))
            elif name not in ("author", "editor"):
                known = SWRC[name] in properties if name.isalpha() else False
                graph.add((publication, SWRC[name] if known else _field(name), Literal(value)))
        for topic in entry.topics:
            graph.add((publication, SWRC.isAbout, ACM[topic]))
            if topic in acm():
                graph.add((ACM[topic], SKOS.prefLabel, Literal(acm()[topic].label, lang="en")))
    return graph.serialize(format=syntax)


def _field(name: str) -> URIRef:
    """RDF/XML can write only a property whose name ends in an XML name."""
    safe = "".join(c if c.isascii() and (c.isalnum() or c == "-") else f"_{ord(c):x}_" for c in name)
    return FIELD[safe if safe[:1].isalpha() else f"_{safe}"]


def _named(graph: Graph, kind: str, name: str) -> URIRef:
    node = URIRef(f"urn:bibster:{kind.lower()}:{quote(name, safe='')}")
    graph.add((node, RDF.type, SWRC[kind]))
    graph.add((node, SWRC["name"], Literal(name)))
    return node


def _add_people(graph: Graph, publication: URIRef, role: str, people: tuple[Person, ...]) -> None:
    if not people:
        return
    sequence = BNode()
    graph.add((publication, BIBSTER[f"{role}s"], sequence))
    graph.add((sequence, RDF.type, RDF.Seq))
    for position, person in enumerate(people, 1):
        node = _named(graph, "Person", str(person))
        graph.add((publication, SWRC[role], node))
        graph.add((sequence, RDF[f"_{position}"], node))
        for part in person.__struct_fields__:
            if value := getattr(person, part):
                graph.add((node, BIBSTER[part], Literal(value)))
