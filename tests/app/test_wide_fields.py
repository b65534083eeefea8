"""Linked fields among members of a wide group who have no links to each other."""

from app.community import listed, online
from app.test_field_search import link

from bibster.app.searching import search_colleagues

from support import eventually

TITLES = "ants bees cats dogs eels foxes goats hens ibises jays kiwis lions moles newts owls".split()  # noqa: SIM905


def entry(number):
    return f"@misc{{e{number}, title = {{On {TITLES[number]}}}, name{number} = {{ImageNet}}}}"


def vocabulary(community, number):
    home = community.member(f"Member {number}", entry(number), serves=False)
    home.library.fields.set_shared(f"name{number}", True)
    return home


def searched(home, text, recursive, silent=()):
    *_, last = search_colleagues(home, text, None, 0, recursive=recursive)
    assert (last.notes, last.silent) == ([], list(silent))
    return {each.entry.key: each for each in last.works}


def test_fifteen_vocabularies_in_a_tree_are_all_found_in_both_modes(community):
    community.keep_no_companions()
    homes = [vocabulary(community, number) for number in range(15)]
    for number in range(1, 15):
        # Half are stated by the parent, since a link counts in both directions.
        one, other = (number, (number - 1) // 2)[:: 1 if number % 2 else -1]
        link(homes[one], f"name{one}", "same", homes[other], f"name{other}")
    askers = [community.member(name, serves=False) for name in ("Iterative", "Recursive")]
    for each in askers:
        link(each, "dataset", "same", homes[0], "name0")
    listed(*map(community.serve, [*homes, *askers]))

    def all_of_them(asker, recursive):
        """What was filed among the first few nodes is found when it has been filed again."""
        *_, last = search_colleagues(asker, "dataset:imagenet", None, 0, recursive=recursive)
        return len(last.works) == 15 and {each.entry.key: each for each in last.works}

    works = eventually(lambda: all_of_them(askers[0], False))
    assert {key: each.entry.fields["dataset"] for key, each in works.items()} == {
        f"e{number}": "ImageNet" for number in range(15)
    }
    assert "Member 2’s “name2”, which is the same as Member 6’s" in works["e14"].reasons[0]
    assert set().union(*map(online, homes)) <= {"Iterative"}

    assert eventually(lambda: all_of_them(askers[1], True)).keys() == works.keys()
    assert eventually(lambda: any(each.startswith("Member") for each in online(homes[2])))


def test_a_cycle_and_an_absent_member_end_no_chain(community):
    community.keep_no_companions()
    homes = [vocabulary(community, number) for number in range(4)]
    for one, other in ((0, 1), (1, 2), (2, 3), (3, 1)):
        link(homes[one], f"name{one}", "same", homes[other], f"name{other}")
    listed(*map(community.serve, homes))
    homes[1].close()
    for recursive in (True, False):
        assert searched(homes[0], "name0:imagenet", recursive, ["Member 1"]).keys() == {"e2", "e3"}


def test_a_field_of_the_same_name_needs_no_link(community):
    community.keep_no_companions()
    me, other = community.member("Me"), community.serve(vocabulary(community, 1))
    listed(me, other)
    assert searched(me, "name1:imagenet", recursive=False).keys() == {"e1"}
