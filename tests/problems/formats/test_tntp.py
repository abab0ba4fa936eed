import gzip

import pytest

from optbench import InputError
from optbench_problems.formats.tntp import FORMAT, beside, read_flows, read_network, read_trips

NETWORK = """<NUMBER OF ZONES> 2\t\t
<FIRST THRU NODE>\t\t3\t
<NUMBER OF LINKS> 3
<ORIGINAL HEADER>~ Tail Head Capacity ;
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;
\t1\t3\t10\t2\t3\t0.15\t4\t50\t7\t1\t;
\t3 \t \t2\t0\t1.5E+01\t0\t.5\t4.5\t0\t0\t1;
\t1\t3\t1\t0\t6\t0\t0\t0\t0\t9\t; ~ a parallel link
"""
TRIPS = "<TOTAL OD FLOW> 9.5\n~ trips\nOrigin \t1\n 1 : 2; 2 : 6.0 ;\n 3:0;\nOrigin 3\nORIGIN 2\n1 , 1.5"


@pytest.fixture
def file(tmp_path):
    def write(text, name="Town_net.tntp"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text", [NETWORK, NETWORK.lower().replace(";", ""), NETWORK.replace("~\tinit", "init")]
)
def test_a_network_keeps_its_columns_and_its_parallel_links(file, text):
    network = read_network(file(text))
    assert network.links.tolist() == [[1, 3], [3, 2], [1, 3]]
    columns = network.capacity, network.length, network.free_flow_time, network.b, network.power, network.toll
    assert [list(c) for c in columns] == [
        [10, 0, 1],
        [2, 15, 0],
        [3, 0, 6],
        [0.15, 0.5, 0],
        [4, 4.5, 0],
        [7, 0, 0],
    ]
    assert network.first_through_node == 3


@pytest.mark.parametrize("link", ["10 2 inf", "0 Infinity INF", "0 2 3"])
def test_a_link_on_which_any_flow_takes_an_infinite_time_is_left_out(file, link):
    network = read_network(file(NETWORK.replace("10\t2\t3", link)))
    assert (network.links.tolist(), network.closed_lines) == ([[3, 2], [1, 3]], (8,))


def test_a_link_of_infinite_capacity_has_a_constant_time(file):
    network = read_network(file(NETWORK.replace("\t10\t", "\tinf\t")))
    assert (network.free_flow_time[0], network.b[0]) == (3, 0)


def test_metadata_and_the_last_columns_may_be_absent(file):
    network = read_network(file("<TOLL FACTOR> 0.5\n2146237906 7 1 1 1 1 1\n"))
    assert network.links.tolist() == [[2146237906, 7]]
    assert (network.first_through_node, network.toll_factor, list(network.toll)) == (0, 0.5, [0])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("LINKS> 3", "LINKS> 4", "line 3: announces 4 links, but the file has 3"),
        ("\t\t3\t", " three", "line 2: the value of <FIRST THRU NODE>"),
        ("capacity\tlength", "length\tcapacity", "line 7: the columns must have the order"),
        (NETWORK, "1 2 0 1 1 1 1", "every link is closed"),
        ("\t0.15", "\t0,15", "line 8: the b must be"),
        ("\t0.15", "\t-0.15", "line 8: the b must be"),
        ("\t6\t", "\t-inf\t", "line 10: the free flow time must be"),
        ("\t1.5E+01", "\t", "line 9: has 9 fields, but the first link has 10"),
        ("\t3 \t", "\t3.5\t", "line 9: the init node must be"),
        (NETWORK, TRIPS, "is a trips file"),
        (NETWORK, "From To Volume Cost\n1 2 3 4", "line 2: has 4 fields"),
        (NETWORK, "<END OF METADATA>", "lists no link"),
    ],
)
def test_a_bad_network_names_its_line(file, old, new, message):
    with pytest.raises(InputError, match=f"Town_net.tntp.*{message}"):
        read_network(file(NETWORK.replace(old, new)))


def test_trips_leave_out_zeros_and_those_within_a_zone(file):
    trips = read_trips(file(TRIPS))
    assert (trips.pairs.tolist(), list(trips.demands), list(trips.lines)) == (
        [[1, 2], [2, 1]],
        [6, 1.5],
        [4, 8],
    )
    assert trips.notes == ()


def test_a_short_total_is_pointed_out(file):
    (note,) = read_trips(file(TRIPS.removesuffix("1 , 1.5"))).notes
    assert "announces 9.5 trips but lists 8" in note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 : 1;", "line 1: expected 'Origin'"),
        ("Origin 1\n2 : 1;\n2 : 3;", "line 3: the trip from 1 to 2 is on line 2 too"),
        ("Origin 1\n2 : 1,5;", "line 2: the demand must be"),
        ("Origin 1\n2 : 1 3 : 4;", "line 2: expected 'destination : demand ;'"),
        ("Origin 1\n1 : 5; 2 : 0;", "no demand between two different nodes"),
    ],
)
def test_bad_trips_name_their_line(file, text, message):
    with pytest.raises(InputError, match=message):
        read_trips(file(text))


@pytest.mark.parametrize(
    "text",
    [
        "From \tTo \tVolume \tCost\n3 2 9 0\n1 3 4 0\n1 3 5 0\n",
        "<END OF METADATA>\n~ Tail Head : Volume Cost ;\n1 3 : 4 0 ;\n3 2 : 9 0 ;\n1 3 : 5 0 ;\n",
    ],
)
def test_flows_come_in_the_order_of_the_links(file, text):
    assert list(read_flows(file(text, "flow"), read_network(file(NETWORK)))) == [4, 9, 5]


@pytest.mark.parametrize(
    ("network", "trips"),
    [
        ("Town_net.tntp", "Town_trips.tntp"),
        ("Town_Net.tntp", "town_Trips.TNTP"),
        ("net_town_net.tntp.gz", "net_town_trips.txt"),
        ("Town_network_2016.tntp", "Town_trips_2016.tntp"),
        ("net.txt", "trips.txt"),
        ("Town.tntp", "Town_trips.tntp"),
    ],
)
def test_the_trips_are_found_beside_the_network(file, network, trips):
    file(TRIPS, "Other_trips.tntp")
    assert beside(file(NETWORK, network), "trips") is None
    expected = file(TRIPS, trips)
    assert beside(file(NETWORK, network), "trips") == expected


def test_a_network_is_recognized_by_its_content(file, tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(NETWORK.encode("utf-16")))
    assert FORMAT.recognize(tmp_path / "a", {}) == "traffic"
    assert FORMAT.recognize(file("1 2\n", "b"), {}) is None
