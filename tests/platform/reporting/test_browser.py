"""The report in Chromium, where any request but for the page itself is a fault."""

import pytest

from browser import offline_page, require_browser
from optbench import Guarantee, LowerBound
from optbench.reporting.html_report import report_page
from scripted import bowl, clairvoyant, gambler, renamed, runs_of
from toys import descent

HOSTILE = "</script><b>$x_1$ &amp; %{y}"
CURVES = "#problem-1 [data-kind=convergence]"


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    require_browser()
    lower_bound = LowerBound(lambda j: 8.0**-j / 2, valid=range(1, 4), statement=HOSTILE)
    problems = {HOSTILE: bowl(lower_bounds=[lower_bound]), "other": bowl()}
    guarantee = Guarantee(lambda k, c: 1 / k, statement=HOSTILE)
    methods = [
        descent(guarantee=guarantee, traits="span"),
        gambler("random", 2, 3),
        clairvoyant,
        "gradient-descent:step=1.5,9",
    ]
    path = tmp_path_factory.mktemp("report") / "report.html"
    runs = renamed(runs_of(problems, methods, seeds=2), "descent", HOSTILE)
    path.write_text(report_page(runs, [HOSTILE]), encoding="utf-8")
    with offline_page(path.as_uri(), {}) as page:
        errors = []
        page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
        page.goto(path.as_uri())
        page.wait_for_selector("#across .scatterlayer .trace", state="attached")
        yield page, errors


@pytest.fixture
def page(opened):
    page, errors = opened
    page.set_viewport_size({"width": 1400, "height": 900})
    show(page, "cost", "error")
    yield page
    assert errors == []


def show(page, axis, measure):
    page.select_option("#problem-1 [name=axis]", axis)
    page.select_option("#problem-1 [name=measure]", measure)


def traces(page, name, plot=CURVES):
    return page.locator(plot).first.evaluate(
        "(plot, name) => plot.data.filter(t => t.legendgroup === name)", name
    )


def drawn(page):
    return page.locator(f"{CURVES} .scatterlayer .trace")


def test_curves_are_drawn_on_log_axes_with_the_band_and_the_lower_bound(page):
    assert drawn(page).count() == 4 + 2
    assert (
        page.locator(CURVES).evaluate("plot => [plot.layout.xaxis.type, plot.layout.yaxis.type]")
        == ["log"] * 2
    )
    (curve,), (lower_bound,) = traces(page, HOSTILE), traces(page, "lower bound")
    assert (curve["x"][:2], curve["y"][:2]) == ([1, 2], [1 / 4, 1 / 16])
    assert (lower_bound["x"], lower_bound["y"]) == ([1, 2, 3], [1 / 8, 1 / 64, 1 / 512])
    assert "Nothing to draw on these axes for clairvoyant" in page.inner_text("#problem-1 figcaption")


def test_the_axes_switch(page):
    show(page, "iterations", "distance")
    assert page.locator(f"{CURVES} :is(.xtitle, .ytitle)").all_text_contents() == [
        "iterations",
        "distance to x*",
    ]
    assert traces(page, HOSTILE)[0]["y"][:2] == [1 / 2, 1 / 4]
    assert (traces(page, "random")[-1]["x"], traces(page, "lower bound")) == ([1, 2], [])
    show(page, "calls.gradient", "gap")
    assert traces(page, "random")[-1]["x"] == [1, 2.5]
    show(page, "time", "error")
    assert len(traces(page, "clairvoyant")) == 1


def test_a_guarantee_is_dashed_and_the_legend_hides_it_with_its_curve(page):
    from playwright.sync_api import expect

    page.check("#problem-1 [name=guarantees]")
    (bound,) = [trace for trace in traces(page, HOSTILE) if trace["line"].get("dash") == "dash"]
    assert bound["y"][:2] == [2, 1]
    before = drawn(page).count()
    entry = page.locator(f"{CURVES} .legend .traces").filter(has_text=HOSTILE).locator(".legendtoggle")
    entry.click()
    expect(drawn(page)).to_have_count(before - 2)
    show(page, "calls.gradient", "error")
    assert drawn(page).count() == before - 2
    entry.click()
    expect(drawn(page)).to_have_count(before)
    page.uncheck("#problem-1 [name=guarantees]")


def test_profiles_switch_their_tolerance(page):
    profile = "#across [data-view]:not([hidden]) .plot"
    assert traces(page, HOSTILE, profile)[0]["x"][1] == 10 / 2.5
    page.select_option("#across [name=tolerance]", label="error ≤ 0.01")
    assert traces(page, HOSTILE, profile)[0]["x"][1] == 4 / 1


def test_names_stay_text(page):
    assert HOSTILE in page.locator(f"{CURVES} .legendtext").all_text_contents()
    assert page.inner_text("#problem-1 h2") == page.inner_text("#answer .notice") == HOSTILE
    assert HOSTILE in page.inner_text("#problem-1 figcaption")


def test_on_a_phone_nothing_overflows_and_the_legend_is_under_the_plot(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390")
    area, legend = (page.locator(f"{CURVES} {part}").bounding_box() for part in (".nsewdrag", ".legend"))
    assert area["width"] > 250
    assert legend["y"] > area["y"] + area["height"]
