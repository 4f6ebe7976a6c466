"""A visitor's own graph as their browser stores it: a line of JSON, and a file's bytes apart."""

import json
from typing import Any

from explorer.choices.settings import GraphChoice, Upload
from explorer.choices.sketch import Sketch
from explorer.visitor.graph_store import OwnGraph
from kernel import InputError

VERSION = 1


def write_record(own: OwnGraph) -> str:
    """`drawing` is the last form that could run, and `unfinished` is any later form."""
    choice = own.choice or GraphChoice()
    source = choice.source
    record: dict[str, object] = {"version": VERSION, "name": own.name, "made": own.made}
    record |= {"pair": own.pair, "link": own.link}
    if isinstance(source, Upload):
        record["file"] = {
            "name": source.name,
            "format": source.format,
            "largest_component": choice.largest_component,
            "ignore_weights": choice.ignore_weights,
        }
    if isinstance(source, Sketch):
        record["drawing"] = source.parts
    if own.sketch and own.unfinished:
        record["unfinished"] = own.sketch.parts
    return json.dumps(record, separators=(",", ":"))


def read_record(key: str, stored: bytes) -> OwnGraph:
    """`stored` is the record's line, and after it any file."""
    line, _, data = stored.partition(b"\n")
    try:
        record = json.loads(line)
        if record["version"] > VERSION:
            raise InputError("It was stored by a later version of the explorer.")
        return _own_graph(key, record, data)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise InputError("It is damaged.") from None


def _own_graph(key: str, record: dict[str, Any], data: bytes) -> OwnGraph:
    own = OwnGraph(str(record["name"]), key=key, made=float(record["made"]))
    own.link = str(record["link"])
    if record["pair"]:
        u, v = record["pair"]
        own.pair = str(u), str(v)
    if file := record.get("file"):
        own.choice = GraphChoice(
            Upload(str(file["name"]), data, file["format"] and str(file["format"])),
            largest_component=bool(file["largest_component"]),
            ignore_weights=bool(file["ignore_weights"]),
        )
        return own
    own.sketch = Sketch.from_parts(*record.get("unfinished") or record["drawing"])
    if "drawing" in record:
        own.choice = GraphChoice(Sketch.from_parts(*record["drawing"]))
    return own
