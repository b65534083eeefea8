from ipaddress import IPv4Network

import pytest

from bibster.model.errors import BibsterError
from bibster.network.interfaces import Attached, attached, checked_interface, network_of

LAB = Attached("192.0.2.7", IPv4Network("192.0.2.0/24"), "02:00:00:00:00:01")
CAFE = Attached("192.0.2.7", IPv4Network("192.0.2.0/24"), "02:00:00:00:00:02")


def test_the_router_tells_two_networks_with_the_same_addresses_apart():
    assert LAB.is_among({LAB.id})
    assert not CAFE.is_among({LAB.id})


def test_loopback_needs_no_confirming():
    assert [each.is_among(()) for each in attached("127.0.0.1")] == [True]


@pytest.mark.parametrize(("address", "network"), [("192.0.2.9", LAB), ("198.51.100.1", None), ("", None)])
def test_an_address_is_on_an_attached_network_or_on_none(address, network):
    assert network_of(address, [LAB]) == network


def test_an_interface_is_an_address():
    assert [checked_interface(each) for each in ("", "0.0.0.0", "127.0.0.1")] == [None, None, "127.0.0.1"]
    with pytest.raises(BibsterError, match="IPv4 address"):
        checked_interface("eth0")
