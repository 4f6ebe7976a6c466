"""Chains as students write them. Each variant is one of the programs, with a line or two changed."""

from pathlib import Path
from typing import NamedTuple

from kernel.programs import examples

_FOLDERS = Path(__file__).parent, Path(examples.__file__).parent


class Variant(NamedTuple):
    """`graph` is named by a program that knows only that one. `words` belong in its findings."""

    program: str
    changes: tuple[tuple[str, str], ...] = ()
    graph: str | None = None
    words: str = ""

    def write(self, path: Path) -> Path:
        (source,) = (file for folder in _FOLDERS for file in folder.glob(f"{self.program}.py"))
        text = source.read_text("utf-8")
        for old, new in self.changes:
            assert text.count(old) == 1, f"{self.program} has no single {old!r}"
            text = text.replace(old, new)
        path.write_text(text, encoding="utf-8")
        return path


def _slip(program: str, old: str, new: str, words: str, graph: str | None = None) -> Variant:
    return Variant(program, ((old, new),), graph, words)


_IN_ORDER = ("for _ in graph:", "for v in graph:"), ("v = random.randrange(len(spins))", "")
_DEGREES = "len(neighbours[u]) / len(neighbours[v])"
_SUM = "s[i - 1][j] + s[(i + 1) % side][j] + s[i][j - 1] + s[i][(j + 1) % side]"
_OPEN_SUM = (
    "sum(s[a][b] for a, b in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1))"
    " if 0 <= a < side and 0 <= b < side)"
)
_NO_TABLE = "boltzmann[change]", "math.exp(-beta * change)"
_SHARED = "while True:", "while True:\n        r = random.random()"

CORRECT = {
    "Metropolis, by sweeps": Variant("metropolis"),
    "Metropolis, by steps": Variant("single_flips"),
    "Metropolis, in order": Variant("metropolis", _IN_ORDER),
    "Metropolis, idle 9 steps in 10": _slip(
        "single_flips",
        "i = randint",
        "while random() < 0.9:\n            yield s\n        i = randint",
        "",
    ),
    "heat bath": Variant("heat_bath"),
    "Wolff": Variant("wolff"),
    "Swendsen–Wang": Variant("swendsen_wang"),
    "checkerboard": Variant("checkerboard", graph="torus:8"),
    "square lattice, in order": Variant("square_lattice", graph="torus:6"),
    "worm": Variant("worm"),
    "worm, head only": Variant("head_and_tail"),
    "worm, closed steps only": _slip(
        "worm", "yield occupied", "if not ends:\n            yield occupied", ""
    ),
}

MISTAKES = {
    "no 2 in ΔE": _slip("metropolis", "2 * spins[v]", "spins[v]", "half of"),
    "edges counted twice": _slip("single_flips", "h += s[j]", "h += 2 * s[j]", "twice"),
    "T for β": _slip("metropolis", "-beta * change", "-change / beta", "reciprocal"),
    "sign of ΔE": _slip("single_flips", "delta = 2", "delta = -2", "sign of ΔE"),
    "sign of the exponent": _slip(
        "metropolis", "exp(-beta * change)", "exp(beta * change)", "every move accepted"
    ),
    "only downhill": _slip("single_flips", " or random() < exp(-beta * delta)", "", "never leaves"),
    "yields only flips": _slip(
        "single_flips", "        yield s", "            yield s", "never stays put"
    ),
    "last vertex never picked": _slip(
        "heat_bath", "0, len(graph), 1000", "0, len(graph) - 1, 1000", "never flips"
    ),
    "one random number a sweep": Variant("metropolis", (("random.random() <", "r <"), _SHARED)),
    "heat bath without its 2": _slip("heat_bath", "-2 * beta", "-beta", "half of"),
    "Wolff, p without its 2": _slip("wolff", "-2 * beta", "-beta", "half of"),
    "Wolff, one chance a vertex": Variant(
        "wolff",
        (
            ("frontier = [start]", "frontier, tried = [start], set()"),
            (
                "if spins[u] == old and",
                "if u not in tried and not tried.add(u) and spins[u] == old and",
            ),
        ),
        words="every tree",
    ),
    "Wolff, yields after n flips": Variant(
        "wolff",
        (
            ("    while True:", "    flipped = 0\n    while True:"),
            ("while frontier:", "while frontier:\n            flipped += 1"),
            (
                "yield spins",
                "if flipped >= len(spins):\n            flipped = 0\n            yield spins",
            ),
        ),
    ),
    "Swendsen–Wang, any bond": _slip("swendsen_wang", "spins[u] == spins[v] and ", "", ""),
    "all spins at once": _slip("checkerboard", "(black, ~black)", "(True,)", "at once", "torus:8"),
    "open for periodic": Variant(
        "square_lattice", ((_SUM, _OPEN_SUM), _NO_TABLE), "torus:8", "boundaries"
    ),
    "one wrap mistyped": _slip(
        "square_lattice", "(j + 1) % side", "min(j + 1, side - 1)", "boundaries", "torus:8"
    ),
    "a table's entry": _slip("square_lattice", "exp(-8 * beta)", "exp(-6 * beta)", "", "torus:8"),
    "worm, no degree ratio": _slip("worm", _DEGREES, "1", "every regular graph"),
    "worm, degree ratio inverted": _slip(
        "worm", f"*= {_DEGREES}", f"/= {_DEGREES}", "every regular graph"
    ),
    "worm, β for tanh β": _slip("worm", "math.tanh(beta)", "beta", "in place of x"),
    "worm, yields only flips": _slip(
        "worm", "yield occupied", "    yield occupied", "never stays put"
    ),
    "worm, tail never jumps": _slip(
        "head_and_tail", "random.randrange(len(graph))", "tail", "always open there"
    ),
    "worm, edges with a direction": _slip("worm", "(min(u, v), max(u, v))", "(u, v)", "two edges"),
    "worm, always erases": _slip(
        "worm",
        "if random.random() < ratio",
        "if edge in occupied or random.random() < ratio",
        "regular",
    ),
}
