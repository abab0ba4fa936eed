import pytest

from optbench.catalog.problem_choices import choose_problems
from optbench.catalog.registry import Catalog

SEPARABLE = "logistic:m=4:n=8:l2=0"
LARGE = "diagonal-quadratic:n=20000"


@pytest.fixture(scope="module")
def notes():
    catalog = Catalog.load([])
    return lambda text: "; ".join(choose_problems(catalog, [text], {})[0].build().notes)


@pytest.mark.parametrize(
    ("problem", "note", "keeps", "drops"),
    [
        (SEPARABLE, "no minimizer is known", "start=1", "set=l2-ball"),
        (SEPARABLE, "no minimizer is known", "rescale=2", "term=squared-l2"),
        ("huber-worst-case:horizon=5", "the worst case of", "hide=structure", "start=3"),
        ("huber-worst-case:horizon=5", "the worst case of", "rescale=2", "term=l1"),
        ("quadratic:n=3:set=simplex", "was moved into the set", "hide=hessian", "start=vertex"),
        ("quadratic:n=3:term=log-barrier", "was moved into its domain", "hide=hessian", "start=2"),
        (LARGE, "only hvp", "start=1", "hide=hessian"),
        ("split-quadratic", "the cheap part costs", "start=1", "noise=bounded-value"),
        ("split-nonsmooth", "the cheap part costs", "start=1", "rescale=2"),
    ],
)
def test_a_note_is_dropped_by_the_modifiers_that_make_it_untrue(notes, problem, note, keeps, drops):
    assert note in notes(f"{problem}:{keeps}")
    assert note not in notes(f"{problem}:{drops}")
