"""DOT's edge keys, subgraphs and defaults. Graphviz, where it is installed, is the reference."""

import random
import shutil
import subprocess
from collections import Counter

import pytest

import ssdo
from tests.ssdo.formats.triangle import links

# What Graphviz 2.43 makes of each, as the capacity from a to b.
KNOWN = [
    ("graph { a -- b [key=x, capacity=5]; b -- a [key=x, capacity=20] }", 20),
    ("digraph { a -> b [key=0, capacity=5]; a -> b [key=1, capacity=15] }", 20),
    ("digraph { a -> b [key=0, capacity=20]; edge [capacity=5]; a -> b [key=0] }", 20),
    ("digraph { edge [key=0, capacity=10]; a -> b; a -> b }", 20),
    ("digraph { subgraph s { { b } } a -> subgraph s {} [capacity=20] }", 20),
    (
        "digraph { edge [capacity=20]; subgraph s { edge [capacity=20] } edge [capacity=5]; "
        "subgraph s { a -> b } }",
        20,
    ),
    (
        "digraph { edge [capacity=20]; subgraph t { subgraph s { edge [capacity=5] } } "
        "subgraph s { a -> b } }",
        20,
    ),
]
PRINT = 'BEG_G { print("graph") } E { print(tail.name, " ", head.name, " ", aget($, "capacity")) }'


@pytest.mark.parametrize(("text", "capacity"), KNOWN)
def test_what_graphviz_makes_of_it(tmp_path, text, capacity):
    assert links(tmp_path, text)["a", "b"] == capacity


def random_graph(draw):
    kind, arrow = draw.choice([("digraph", "->"), ("graph", "--")])

    def end(depth):
        if depth < 3 and draw.random() < 0.3:
            return f"{draw.choice(['', 'subgraph s', 'subgraph t'])} {{ {block(depth + 1)} }}"
        return draw.choice("abcd")

    def statement(depth):
        capacity, key = f"capacity={draw.randint(1, 99)}", f"key={draw.randint(0, 1)}"
        chain = f" {arrow} ".join(end(depth) for _ in range(draw.randint(2, 3)))
        attributes = draw.choice(["", capacity, key, f"{capacity}, {key}"])
        return draw.choice([f"edge [{capacity}]", end(depth), f"{chain} [{attributes}]"])

    def block(depth):
        return "; ".join(statement(depth) for _ in range(draw.randint(0, 5 if depth == 0 else 2)))

    # In a strict graph, Graphviz's own answer to a second key depends on the subgraph.
    text = f"{kind} {{ edge [capacity=100]; y {arrow} z; {block(0)} }}"
    return text if "key" in text else draw.choice(["", "strict "]) + text


@pytest.mark.skipif(not shutil.which("gvpr"), reason="needs Graphviz")
def test_random_graphs_against_graphviz(tmp_path):
    texts = [text for text, _ in KNOWN] + [random_graph(random.Random(seed)) for seed in range(300)]
    run = subprocess.run(["gvpr", PRINT], input="\n".join(texts), text=True, capture_output=True)
    refusals = []
    for text, printed in zip(texts, run.stdout.split("graph\n")[1:], strict=True):
        expected = Counter()
        for tail, head, capacity in map(str.split, printed.splitlines()):
            for ends in [(tail, head), (head, tail)][: 1 if "digraph" in text else 2] * (
                tail != head
            ):
                expected[ends] += float(capacity)
        try:
            assert links(tmp_path, text, directed="digraph" in text) == expected, text
        except ssdo.FileError as error:
            refusals.append(str(error))
    # About a quarter have statements within the braces at an end of an edge.
    assert len(refusals) < 100 and all("at the ends of each edge" in each for each in refusals)
