"""A residual that is beyond chance, in words."""

from kernel.checking.functions.laws import Law
from kernel.checking.functions.scores import Departure
from kernel.errors import quoted
from kernel.graphs.graph import Graph


def vertex_name(graph: Graph, vertex: int) -> str:
    """By the number that the chain knows it by, and then by its name in the graph's file."""
    label = graph.label(vertex)
    return label if label == str(vertex) else f"{vertex} ({quoted(label, 20)})"


def described(law: Law, departure: Departure) -> str:
    topic, place, score, _ = departure
    graph, more = law.graph, "more" if score > 0 else "less"
    match topic:
        case "coupling" if law.name == "spins":
            what = f"Spins agree with their neighbours {more} often than they should"
        case "coupling":
            what = f"States with many edges get {more} time than they should"
        case "order":
            what = f"States with a large |M| get {more} time than they should"
        case "field":
            what = f"The spins lean toward {'+1' if score > 0 else '−1'}, as if in a field"
        case "closed":
            what = f"Closed states get {more} time than they should"
        case "degree":
            what = f"The ends spend {more} time at vertices of high degree than they should"
        case "pull":
            what = (
                f"A spin whose flip has ΔE = ±{2 * (place + 1)} sides with its neighbours {more} "
                "often than it should"
            )
        case "step":
            what = (
                f"Vertex {vertex_name(graph, place)} is out of step with its neighbours: it "
                f"follows them {more} often than it should"
            )
        case "lean":
            what = (
                f"Vertex {vertex_name(graph, place)} is out of step with its neighbours: it is +1 "
                f"{more} often than they give it cause to be"
            )
        case "end":
            what = f"An end is at vertex {vertex_name(graph, place)} {more} often than it should be"
        case "edge":
            u, v = (vertex_name(graph, end) for end in graph.edges[place].tolist())
            state = "joins equal spins" if law.name == "spins" else "is occupied"
            what = f"The edge {u}–{v} {state} {more} often than it should"
        case "state":
            assert law.listed is not None
            what = f"{state_name(law, place)} gets {more} time than it should"
    return f"{what}, by {abs(score):.0f} standard errors."


def state_name(law: Law, place: int) -> str:
    assert law.listed is not None
    opposite = " (with its opposite)" if law.name == "spins" else ""
    return f"The state {law.written(law.listed[place])}{opposite}"
