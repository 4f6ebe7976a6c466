"""The bridge's way of carrying messages, beside Panel's JSComponent, each in a page of its own.

Run with ``python -m benchmarks.transport``. Chromium answers each message, and the server then sends
the next.
"""

import statistics
import threading
import time
from collections.abc import Callable
from pathlib import Path
from queue import Queue
from typing import Any

import panel as pn
from bokeh.events import DocumentReady
from bokeh.models import CustomJS, Row, Spacer
from panel.custom import JSComponent

from benchmarks.browser import chromium
from explorer.browser.session import Session

_MESSAGES, _BYTES, _TURNS = 300, 4000, 5
_ONLY_BOKEH = """{% extends base %}{% from macros import embed %}
{% block js_resources %}<script src="static/js/bokeh.min.js"></script>{% endblock %}
{% block css_resources %}{% endblock %}
{% block contents %}{{ embed(roots.wire) }}{% endblock %}"""
_LOADED_BYTES = (
    "performance.getEntriesByType('resource').reduce((sum, r) => sum + r.decodedBodySize, 0)"
)

_finished: Queue[tuple[float, float, float]] = Queue()


def _rally(send: Callable[[str], object]) -> Callable[[object], None]:
    """Reports when the first answer came, and the time and processor time of a round trip."""
    times: list[tuple[float, float]] = []
    context = pn.state.curdoc.session_context

    def answered(_answer: object) -> None:
        for connection in () if times else context.session._subscribed_connections:
            connection._socket.set_nodelay(True)  # as the page does
        times.append((time.perf_counter(), time.process_time()))
        if len(times) <= _MESSAGES:
            send(f"{len(times):08}".ljust(_BYTES, "x"))
        else:
            (first, first_work), (last, last_work) = times[0], times[-1]
            _finished.put((first, (last - first) / _MESSAGES, (last_work - first_work) / _MESSAGES))

    return answered


def _tags() -> Any:
    session = Session(pn.state.curdoc, print)
    inbox, outbox = Spacer(name="inbox"), Spacer(tags=[""])
    reply = CustomJS(args={"inbox": inbox}, code="inbox.tags = [cb_obj.tags[0].slice(0, 8)]")
    outbox.js_on_change("tags", reply)
    greeting = CustomJS(code="cb_obj.get_model_by_name('inbox').tags = ['ready']")
    session.document.js_on_event(DocumentReady, greeting)
    rally = _rally(lambda text: session.locked(lambda: outbox.update(tags=[text])))
    session.on_change(inbox, "tags", rally)
    session.run(lambda: None, lambda: None)
    return pn.Template(_ONLY_BOKEH, items={"wire": pn.pane.Bokeh(Row(inbox, outbox))})


class Echo(JSComponent):  # type: ignore[misc]
    _esm = Path(__file__).with_suffix(".js").read_text()

    def __init__(self) -> None:
        super().__init__()
        self.on_msg(_rally(self._send_msg))


def main() -> None:
    apps = {"tags": _tags, "JSComponent": lambda: Echo()}
    started: Queue[Any] = Queue()

    def serve() -> None:
        server = pn.serve(apps, port=0, address="localhost", show=False, start=False, verbose=False)
        server.start()
        started.put(server)
        server.io_loop.start()

    threading.Thread(target=serve, daemon=True).start()
    port, turns = started.get().port, {name: list[tuple[float, ...]]() for name in apps}
    with chromium() as browser:
        for name in list(apps) * _TURNS:
            page, began = browser.new_page(), time.perf_counter()
            page.goto(f"http://localhost:{port}/{name}")
            first, trip, work = _finished.get(timeout=40)
            megabytes = page.evaluate(_LOADED_BYTES) / 1e6
            turns[name].append((megabytes, first - began, 1000 * trip, 1000 * work))
            page.close()
    print("| Wire | Scripts, MB | First message, s | Round trip, ms | Server's work, ms |")
    print("|---" * 5 + "|")
    for name, rows in turns.items():
        medians = map(statistics.median, zip(*rows, strict=True))
        print(f"| {name} |", *(f"{median:.2f} |" for median in medians))


if __name__ == "__main__":
    main()
