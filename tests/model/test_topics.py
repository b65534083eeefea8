import pytest
from rdflib import OWL, RDF, SKOS, Graph

from bibster.bundled import bundled
from bibster.model.topics import UNFILED, Topic, acm, coarse, lineage

QUERIES = "H.2.4/query-processing"


def test_the_pattern_reads_the_ontology_as_rdflib_does():
    graph = Graph().parse(bundled("ontologies/acm-ccs-1998.ttl"))
    ids = {
        concept: str(graph.value(concept, SKOS.notation))
        for concept in graph.subjects(RDF.type, SKOS.Concept)
    }
    assert set(acm()) == {
        Topic(id, str(graph.value(concept, SKOS.prefLabel)), bool(graph.value(concept, OWL.deprecated)))
        for concept, id in ids.items()
    }
    assert (len(ids), sum(topic.retired for topic in acm())) == (1473, 187)
    for concept, id in ids.items():
        assert tuple(ids[parent] for parent in graph.objects(concept, SKOS.broader)) == lineage(id)[-2:-1]


def test_the_tree():
    assert [topic.id for topic in acm().children()] == list("ABCDEFGHIJK")
    assert acm()[QUERIES] in acm().children("H.2.4")
    assert UNFILED in acm()
    assert (acm()[QUERIES].code, acm()["H.2"].code) == ("", "H.2")
    assert (coarse(QUERIES), coarse("H")) == ("H.2", "H")
    assert acm().path(QUERIES) == "Information Systems › Database Management › Systems › Query processing"
    assert acm().name("H.2.4") == "Database Management › Systems"


FOUND = {
    "code in any case": ("h.2", ["H.2"]),
    "code and a wildcard": ("H.2.*", ["H.2"]),
    "the start of a descriptor": ("H.2.4/quer", [QUERIES]),
    "the starts of words": ("datab manag", ["H.2"]),
    "no words": ("?", []),
}


@pytest.mark.parametrize(("text", "ids"), FOUND.values(), ids=FOUND)
def test_find(text, ids):
    assert [topic.id for topic in acm().find(text)] == ids
