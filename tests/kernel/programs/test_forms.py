"""Every way of writing a state gives the same row."""

from array import array

import networkx as nx
import numpy as np
import pytest

from kernel.programs.forms import NoStateError, rows_for

EDGES = [[0, 1], [0, 2], [1, 3], [2, 3]]
SPINS = [1, -1, -1, -1]


@pytest.mark.parametrize(
    "state",
    [
        SPINS,
        tuple(SPINS),
        array("b", SPINS),
        [[1, -1], [-1, -1]],
        [np.array([1, -1]), np.array([-1, -1])],
        np.array(SPINS, float),
        np.array(SPINS).reshape(2, 2),
        np.array(SPINS, object),
        list(np.array(SPINS, np.int8)),
        {3: -1, 2: -1, 1: -1, 0: 1},
        {(1, 1): -1, (0, 0): 1, (0, 1): -1, (1, 0): -1},
        {(2, 2): -1, (1, 1): 1, (1, 2): -1, (2, 1): -1},
    ],
)
def test_spins(state):
    rows = rows_for(state, 4, EDGES)
    rows.add(state)
    assert (rows.kind, rows.drain().tolist()) == ("spins", [SPINS, SPINS])


def test_an_array_is_read_by_rows_however_it_is_stored():
    state = np.asfortranarray([[1, 1], [-1, 1]])
    assert rows_for(state, 4, EDGES).drain().tolist() == [[1, 1, -1, 1]]


@pytest.mark.parametrize(
    "state",
    [
        {(0, 1), (3, 1)},
        [[1, 0], [1, 3]],
        [{0, 1}, {1, 3}],
        {frozenset((0, 1)), frozenset((1, 3))},
        [(0, 1), (1, 0), (1, 3), (3, 1)],
        np.array([[0, 1], [1, 3]]),
        nx.Graph([(0, 1), (1, 3)]),
        nx.Graph([(0, 1), (1, 3)]).edges,
        {(0, 1): True, (0, 2): False, (1, 3): True},
        {(0, 1): 3, (0, 2): 2, (1, 3): 1, (2, 3): 0},
    ],
)
def test_edges(state):
    rows = rows_for(state, 4, EDGES)
    rows.add([])
    rows.add(iter([(2, 3)]))
    assert rows.kind == "edges"
    assert rows.drain().tolist() == [[1, 0, 1, 0], [0, 0, 0, 0], [0, 0, 0, 1]]


@pytest.mark.parametrize("state", [[], set(), {}, (), np.zeros((0, 2)), np.array([])])
def test_nothing_is_the_empty_set_of_edges(state):
    assert rows_for(state, 4, EDGES).drain().tolist() == [[False] * 4]


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (None, "is None. Yield the state alone"),
        (-3.5, "a single number"),
        ("++--", "Yield the state alone"),
        ((SPINS, -2.0), "Yield the state alone"),
        (({(0, 1)}, 0, 1), "Yield the state alone"),
        (np.ones((3, 3)), "has 9 spins"),
        ([1, 0, 0, 1], "has 0 at vertex 1.*2·s − 1"),
        (np.array([1, 1, 1.5, 1]), "has 1.5 at vertex 2"),
        (np.array([1, 1, 257, 1]), "has 257 at vertex 2"),
        (np.array([1, 1, np.nan, 1]), "has nan at vertex 2"),
        ({1: 1, 2: 1, 3: 1, 4: 1}, "no spin for vertex 0"),
        ({(0, 3)}, r"\(0, 3\), which is not an edge"),
        ({0, 1}, "Yield the state alone"),
    ],
)
def test_what_is_no_state_is_refused(state, words):
    with pytest.raises(NoStateError, match=words):
        rows_for(state, 4, EDGES)


@pytest.mark.parametrize("pair", [tuple, frozenset, list])
def test_a_worm_on_a_square_lattice_may_name_its_sites_by_coordinates(pair):
    state = [pair([(0, 1), (0, 0)]), pair([(0, 1), (1, 1)])]
    rows = rows_for(state, 4, EDGES)
    rows.add(state)
    assert rows.drain().tolist() == [[True, False, True, False]] * 2


@pytest.mark.parametrize("pair", [((0, 0), (1, 1)), ((0, 0), (0, 2)), ((1, 0), (0, -1))])
def test_coordinates_that_are_no_edge_are_refused(pair):
    with pytest.raises(NoStateError, match=r"not an edge.*Coordinates count from 0"):
        rows_for({pair}, 4, EDGES)


def test_flags_of_edges_are_not_counted_as_spins():
    with pytest.raises(NoStateError, match="flags of edges"):
        rows_for([0, 1, 0], 4, EDGES[:3])
