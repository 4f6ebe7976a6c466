from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

import kernel
from explorer.exports.sweep_plots import figures
from kernel.sweeps.plan import make_plan
from kernel.sweeps.sweep import run_sweep


def test_drawing_leaves_the_current_document_alone_as_it_does_not_hold_its_lock():
    plan = make_plan([kernel.load_graph("torus:4")], "0.3:0.5:2", steps=10**5)
    document = Document()
    theme = document.theme
    with patch_curdoc(document):
        plots = figures(run_sweep(plan, seed=1), [])
    assert document.theme is theme
    assert not document.session_destroyed_callbacks
    assert all(plot.document is None for plot in plots)
    assert [item.label.value for item in plots[0].legend[0].items] == ["torus:4"]
