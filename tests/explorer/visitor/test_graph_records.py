from pathlib import Path

import pytest

from explorer.choices.settings import GraphChoice, Upload
from explorer.visitor.graph_records import read_record, write_record
from kernel import InputError

VERSION_1 = (Path(__file__).parents[2] / "samples" / "stored-graphs-1.jsonl").read_bytes()
FILE, DRAWING, BEGUN = VERSION_1.splitlines()


def test_records_of_version_1_open_whole():
    file = read_record("own-1", FILE + b"\na,b\nAda,Emmy\n")
    upload = Upload("friends.csv", b"a,b\nAda,Emmy\n", "edgelist-header")
    assert file.choice == GraphChoice(upload, largest_component=True)
    assert (file.key, file.name, file.pair) == ("own-1", "friends.csv", ("Ada", "Emmy"))
    drawing, begun = read_record("own-2", DRAWING), read_record("own-3", BEGUN)
    assert drawing.choice.source.points == ((1, 1), (9.125, 1))
    assert (drawing.unfinished, drawing.sketch.labels) == (True, ("0", "1", "2"))
    assert (begun.choice, begun.pair, begun.unfinished) == (None, None, True)


@pytest.mark.parametrize("record", [FILE, DRAWING, BEGUN])
def test_a_record_is_written_as_it_was_read(record):
    assert write_record(read_record("own-1", record)).encode() == record


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (FILE.replace(b'"version":1', b'"version":2'), "later version"),
        (DRAWING[:-9], "damaged"),
        (b"[]", "damaged"),
        (DRAWING.replace(b"[[0,1]]", b"[[0,7]]"), "not a drawing"),
    ],
)
def test_a_record_that_cannot_be_read_says_why(record, cause):
    with pytest.raises(InputError, match=cause):
        read_record("own-1", record)
