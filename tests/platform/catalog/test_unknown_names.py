"""A misspelt name would keep a false bound from ever being tested."""

import warnings

import pytest

import optbench
from optbench import Guarantee, Step, VocabularyEntry, method
from toys import descend, descent, halving


def false(k, c):
    return 1e-9 / k


MISSPELT = {
    "needs": ({"needs": ("gradeint", "L")}, "'gradeint' in needs=.*Did you mean 'gradient'"),
    "a constant's case": ({"needs": ("gradient", "l")}, "'l' in needs=.*Did you mean 'L'"),
    "handles": ({"handles": "composit"}, "'composit' in handles=.*Did you mean 'composite'"),
    "requires": ({"requires": "quadratc"}, "'quadratc' in requires=.*Did you mean 'quadratic'"),
    "traits": ({"traits": "spann"}, "'spann' in traits=.*Did you mean 'span'"),
    "assumes": (
        {"guarantee": Guarantee(false, assumes="convx")},
        "'convx' in assumes=.*Did you mean 'convex'",
    ),
    "tolerates": ({"guarantee": Guarantee(false, tolerates="bounded-valu")}, "Did you mean 'bounded-value'"),
    "measure": (
        {"guarantee": Guarantee(false, measure="distnace")},
        "'distnace' as a.*Did you mean 'distance'",
    ),
    "bound": ({"guarantee": Guarantee(lambda k, c: 1e-9 * c.Rr)}, "'Rr' in a bound.*Did you mean 'R'"),
    "when": (
        {"guarantee": Guarantee(false, when=lambda c: c.muu > 0)},
        "'muu' in a bound.*Did you mean 'mu'",
    ),
    "measured": ({"guarantee": Guarantee(lambda k, c: c.measured("gapp"))}, "'gapp'.*Did you mean 'gap'"),
    "a property as a need": ({"needs": ("gradient", "L", "convex")}, "the name of a property"),
    "a measure as a constant": ({"guarantee": Guarantee(lambda k, c: c.gap / 2)}, "the name of a measure"),
    "far from all": ({"guarantee": Guarantee(false, assumes="zzz")}, "declare it with a VocabularyEntry"),
}


def notices(problem, function, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        optbench.compare(problem, function, iterations=3, jobs=1, **options)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize(("declarations", "message"), MISSPELT.values(), ids=MISSPELT)
def test_a_comparison_names_the_nearest_known_name(declarations, message):
    with pytest.warns(UserWarning, match=message):
        optbench.compare(halving(), descent(**declarations), iterations=3, jobs=1)


@pytest.mark.parametrize("case", ["needs", "handles", "assumes", "measure", "bound"])
def test_the_check_fails(case):
    declarations, message = MISSPELT[case]
    with pytest.raises(AssertionError, match=f"fails the check 'uses known names'.*{message}"):
        optbench.check(descent(**declarations), on="quadratic:n=3")


def test_a_method_that_a_misspelt_need_leaves_out_of_all_is_named():
    own = descent(needs=("gradeint", "L"))
    with pytest.warns(UserWarning, match="descent has 'gradeint'"):
        optbench.compare(
            halving(), ["gradient-descent"], families="python", plugins=own, iterations=3, jobs=1
        )


def test_a_known_name_that_this_problem_lacks_is_no_misspelling():
    guarantees = [Guarantee(lambda k, c: c.M, assumes="convex"), Guarantee(false, assumes="quadratic")]
    assert notices(halving(), descent(guarantee=guarantees, handles="set", traits="my-own-class")) == []


def test_a_name_is_known_if_one_of_the_problems_offers_it():
    own = descent(guarantee=Guarantee(lambda k, c: c.kappa, assumes="bowl"))
    offering = halving(constants={"L": 2.0, "kappa": 2.0}, properties="bowl")
    assert notices({"plain": halving(properties="bowl"), "offering": offering}, own) == []
    assert len(notices(halving(), own)) == 2


def test_a_name_is_known_if_a_plugin_declares_it():
    own = descent(guarantee=Guarantee(lambda k, c: c.kappa))
    declared = VocabularyEntry("kappa", "constant", "The condition number.")
    assert notices(halving(), own, plugins=declared) == []
    assert len(notices(halving(), own, plugins=VocabularyEntry("kappa", "oracle", "Of another kind."))) == 1


def test_a_number_that_only_another_variant_reports_is_no_misspelling():
    @method(needs=("gradient", "L"), guarantee=Guarantee(lambda k, c: c.weight))
    def variants(oracle, model, *, weighted: bool = False):
        for x in descend(oracle, model):
            yield Step(x, weight=1.0) if weighted else x

    assert notices(halving(), variants) == []


def test_an_entry_of_an_unknown_kind_is_refused():
    with pytest.raises(ValueError, match="must be one of oracle, constant"):
        VocabularyEntry("kappa", "number", "The condition number.")


@pytest.mark.parametrize(
    ("guarantee", "name"),
    [
        (Guarantee(lambda k, c: c.sigma * c.Rr), "Rr"),
        (Guarantee(lambda k, c: c.Rr, when=lambda c: False), "Rr"),
        (Guarantee(false, assumes="quadratic", measure="distnce"), "distnce"),
        (Guarantee(false, assumes="any"), "any"),
        (Guarantee(lambda k, c: c.tol), "tol"),
    ],
)
def test_a_name_is_reported_even_if_no_run_reads_it(guarantee, name):
    @method(needs=("gradient", "L"), guarantee=guarantee)
    def with_keyword(oracle, model):
        yield from descend(**dict(oracle=oracle, model=model)) if dict(tol=1) else ()  # noqa: C408

    (notice,) = notices(halving(), with_keyword)
    assert f"has {name!r}" in notice


class Search:
    def step(self, x):
        return Step(x, trials=1)


def test_a_number_that_a_helper_class_reports_is_no_misspelling():
    @method(needs=("gradient", "L"), guarantee=Guarantee(lambda k, c: c.trials), traits="nondeterministic")
    def variants(oracle, model, *, search: bool = False):
        for x in descend(oracle, model):
            yield Search().step(x) if search else x

    assert notices(halving(), variants) == []


def test_a_name_of_a_problem_that_is_loaded_but_not_built_is_known():
    @optbench.problem
    def growing(*, size: int):
        return halving(properties="my growth")

    assert notices(halving(), descent(guarantee=Guarantee(false, assumes="my-growth")), plugins=growing) == []


def test_a_near_miss_in_a_problem_is_named():
    found = notices(halving(properties={"convx", "mine"}, constants={"L": 2, "Mu": 1, "m": 3}), descent())
    assert [notice.rpartition("mean ")[2] for notice in found] == ["'mu'?", "'convex'?"]


def test_a_file_may_declare_names_in_a_list(tmp_path):
    (tmp_path / "names.py").write_text(
        "import optbench\nALL = [optbench.VocabularyEntry('star', 'property', '')]"
    )
    own = descent(guarantee=Guarantee(false, assumes="star"))
    assert notices(halving(), own, plugins=tmp_path / "names.py") == []
