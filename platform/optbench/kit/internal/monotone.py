"""The descent guarantee, which every method with a monotone line search satisfies."""

from collections.abc import Callable

from optbench.contract.guarantees import Constants, Guarantee


def monotone(source: str, when: Callable[[Constants], bool] | None = None) -> Guarantee:
    """Return the guarantee that no step raises f."""
    return Guarantee(
        lambda k, c: c.measured("gap", back=1), when=when, statement="f(xₖ) ≤ f(xₖ₋₁)", source=source
    )
