import io

import matplotlib.pyplot as plt
import pytest

from optbench import Guarantee, InputError, Results
from optbench.reporting.styles import style_at
from scripted import bowl, clairvoyant, renamed, runs_of, spender
from toys import descent

HOSTILE = r"_$\nocommand{x^$ <b>&"


@pytest.fixture(scope="module")
def results():
    plt.switch_backend("agg")
    methods = [
        descent(guarantee=Guarantee(lambda k, c: 1 / k)),
        spender("some", 5, "skip"),
        clairvoyant,
        "gradient-descent:step=1,1.5,9",
    ]
    yield Results(renamed(runs_of({HOSTILE: bowl(1), "two": bowl(2)}, methods), "descent", HOSTILE), None)
    plt.close("all")


def lines_of(figure):
    """The data of each line that the legend names, found by its looks."""
    (legend,), found = figure.legends, {}
    for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True):
        for line in figure.axes[0].lines:
            if (line.get_color(), line.get_marker()) == (handle.get_color(), handle.get_marker()):
                found.setdefault(text.get_text(), line.get_xydata().tolist())
    return found


def test_convergence_has_the_curve_its_bound_and_labelled_log_axes(results):
    figure = results.plot_convergence(HOSTILE, x="cost", guarantees=True)
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("cost (gradients)", "error")
    assert axes.get_xscale() == axes.get_yscale() == "log"
    assert lines_of(figure)[HOSTILE][:2] == [[1, 1 / 4], [2, 1 / 16]]
    assert [[1, 2], [2, 1]] in [line.get_xydata()[:2].tolist() for line in axes.lines if line.get_gid()]
    assert "clairvoyant (not on these axes)" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_names_stay_text_and_the_legend_covers_nothing(results):
    figure, svg = results.plot_convergence(HOSTILE), io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg, format="svg")
    assert svg.getvalue().count(r">_$\nocommand{x^$ &lt;b&gt;&amp;</text>") == 2
    figure.canvas.draw()
    legend = figure.legends[0].get_window_extent()
    assert 0 <= legend.x0 < legend.x1 <= figure.bbox.width
    assert 0 <= legend.y0 < legend.y1 <= figure.axes[0].get_tightbbox().y0


def test_a_profile_steps_at_the_ratio_and_labels_a_skipped_problem(results):
    lines = lines_of(results.plot_profile())
    assert lines[HOSTILE][:3] == [[1, 0], [2, 0], [2, 1]]
    assert {share for _, share in lines["some (run on 1 of 2)"]} == {0.5}


def test_a_sensitivity_plot_circles_the_best_setting(results):
    assert lines_of(results.plot_sensitivity("two"))["best setting (tuned)"] == [[1.5, 5]]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda results: results.plot_convergence(), "problem must be one of .*'two'"),
        (lambda results: results.plot_convergence("two", x="calls.hessian"), "'calls.gradient'"),
        (lambda results: results.plot_profile(tol=1e-8), "No profile can be drawn at tol=1e-08"),
        (lambda results: results.plot_sensitivity("two", method="fista"), "'gradient-descent'"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_the_choices(results, draw, message):
    with pytest.raises(InputError, match=message):
        draw(results)


def test_forty_methods_differ_both_in_grey_and_on_the_page():
    styles = [style_at(index) for index in range(40)]
    assert len({(s.marker, s.dashes) for s in styles}) == len({(s.symbol, s.colour) for s in styles}) == 40
