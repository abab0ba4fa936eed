"""The standard names of oracles, constants, structures, properties, shapes and measures.

A name is standard if the host gives it a meaning, or if several families use it. The set is open: a plugin
declares its own names through the hook `optbench_vocabulary`.
"""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple, TypeAlias, get_args

from optbench.contract.naming import as_labels

Kind: TypeAlias = Literal["oracle", "constant", "structure", "property", "shape", "measure", "trait", "noise"]
KINDS: tuple[Kind, ...] = get_args(Kind)
_LABEL_KINDS = ("property", "shape", "trait", "noise")


@dataclass(frozen=True)
class VocabularyEntry:
    """The declaration of a name that methods and problems share.

    Attributes:
        name: As it is written in `needs`, `assumes`, `handles`, `measure` or a bound.
        kind: "oracle", "constant" (a number), "structure" (other advance knowledge), "property", "shape",
            "measure", "trait" or "noise".
        summary: One sentence that says what the name means.
        signature: An oracle's arguments, as in "(x, v)".
    """

    name: str
    kind: Kind
    summary: str
    signature: str = ""

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(
                f"the kind of {self.name!r} must be one of {', '.join(KINDS)}, not {self.kind!r}"
            )
        if not isinstance(self.name, str) or not self.name:
            raise TypeError(f"a vocabulary entry needs a name, not {self.name!r}")
        if self.kind in _LABEL_KINDS:
            object.__setattr__(self, "name", *as_labels(self.name))


def vocabulary_in(values: Iterable[object]) -> list[VocabularyEntry]:
    """Return the entries among a module's values, and those in its lists and tuples."""
    items = (item for value in values for item in (value if isinstance(value, list | tuple) else (value,)))
    return [item for item in items if type(item) is VocabularyEntry]


class Unresolved(NamedTuple):
    """A name that a guarantee read but the run lacked. It was read as a measure, or else as a constant."""

    name: str
    is_measure: bool


class DefaultCost(NamedTuple):
    """The cost of a call in gradients, as text and as a function of the dimension n and the m components."""

    formula: str
    evaluate: Callable[[int, float], float]


UNIT_COST = DefaultCost("1", lambda n, m: 1)
_FREE = DefaultCost("0", lambda n, m: 0)


@dataclass(frozen=True)
class StandardEntry(VocabularyEntry):
    """A standard name, with the rules that the host applies to it.

    Attributes:
        cost: Of an oracle, unless the problem's `costs` give another.
        counts_as: The kinds of call that one call of this oracle is counted as, if not its own kind.
        from_host: "always" or "if known" for a name that the host supplies, and a problem may not define.
        never_estimated: In a bound, `c.name` is always the problem's, even if the method reports a number
            or has a parameter of this name.
    """

    _: KW_ONLY
    cost: DefaultCost = UNIT_COST
    counts_as: tuple[str, ...] = ()
    from_host: Literal["always", "if known"] | None = None
    never_estimated: bool = False


_E = StandardEntry
# fmt: off
STANDARD = (
    _E("value", "oracle", "f(x), without the composite term.", "(x)"),
    _E("gradient", "oracle", "∇f(x), without the composite term.", "(x)"),
    _E("value_and_gradient", "oracle", "f(x) and ∇f(x).", "(x)", counts_as=("value", "gradient")),
    _E("subgradient", "oracle", "A subgradient of f, which is the gradient where there is one.", "(x)"),
    _E("directional_derivative", "oracle", "⟨∇f(x), v⟩.", "(x, v)"),
    _E("partial_derivative", "oracle", "∂ᵢf(x).", "(x, i)", cost=DefaultCost("1/n", lambda n, m: 1 / n)),
    _E("component_gradient", "oracle", "∇fᵢ(x), where f is the mean of m components fᵢ.", "(x, i)",
       cost=DefaultCost("1/m", lambda n, m: 1 / m)),
    _E("batch_gradient", "oracle",
       "The mean of some components' gradients. The built-in problems count one component_gradient for each.",
       "(x, indices)"),
    _E("hessian", "oracle", "∇²f(x), as a dense matrix.", "(x)", cost=DefaultCost("n", lambda n, m: n)),
    _E("hessian_diagonal", "oracle", "The diagonal of ∇²f(x).", "(x)"),
    _E("hvp", "oracle", "The Hessian-vector product ∇²f(x)v.", "(x, v)"),
    _E("third", "oracle", "The vector ∇³f(x)[v, v].", "(x, v)"),
    _E("prox", "oracle", "The minimizer of step·h(u) + ‖u − v‖²/2 over the set; h is the composite term.",
       "(v, step)", cost=_FREE),
    _E("mirror", "oracle", "The minimizer of step·(⟨g, u⟩ + h(u)) + V(u, x) over the set.", "(x, g, step)",
       counts_as=("prox",)),
    _E("project", "oracle", "The point of the set that is nearest to v.", "(v)", cost=_FREE),
    _E("lmo", "oracle", "An extreme point u of the set that minimizes ⟨direction, u⟩.", "(direction)"),
    _E("separate", "oracle", "None if x is feasible, else a nonzero g with ⟨g, x − u⟩ ≥ 0 for feasible u.",
       "(x)"),
    _E("constraints", "oracle", "The values of the constraints h(x) ≤ 0, and their subgradients as rows.",
       "(x)"),
    _E("lagrangian_minimizer", "oracle", "The minimizer in x of the Lagrangian at these multipliers.",
       "(multipliers)"),
    _E("pieces", "oracle",
       "The values, and the gradients as rows, of a maximum's pieces, or of f and then its constraints.",
       "(x)"),
    _E("operator", "oracle", "The operator of a saddle problem, G = (∇ₓf, −∇ᵧf).", "(z)"),

    _E("L", "constant", "A Lipschitz constant of the gradient, or of the operator.", never_estimated=True),
    _E("mu", "constant", "A constant of strong convexity, or of strong monotonicity; 0 if f is only convex.",
       never_estimated=True),
    _E("M", "constant", "A bound on the norm of the subgradients.", never_estimated=True),
    _E("R", "constant", "‖start − minimizer‖₂, or a bound on it.", never_estimated=True),
    _E("Theta", "constant", "V(minimizer, start), the Bregman divergence of the geometry.",
       never_estimated=True),
    _E("D", "constant", "A bound on the diameter of the set."),
    _E("Omega", "constant",
       "The largest V(z, start) over the z of a saddle gap; in smoothing, the prox-function's maximum."),
    _E("L2", "constant", "A Lipschitz constant of the Hessian."),
    _E("L3", "constant", "A Lipschitz constant of the third derivative."),
    _E("nu", "constant", "A Hölder exponent ν in [0, 1] of the gradient, or of the subgradients."),
    _E("L_nu", "constant", "A constant with ‖∇f(x) − ∇f(y)‖ ≤ L_nu·‖x − y‖^ν."),
    _E("components", "constant", "The number m of components in a finite sum."),
    _E("sigma", "constant", "A bound σ with E‖∇fᵢ(x) − ∇f(x)‖² ≤ σ² at every x."),
    _E("L_pieces", "constant", "A Lipschitz constant of the gradient of every piece."),
    _E("mu_pieces", "constant", "A constant of strong convexity of every piece."),
    _E("constraint_count", "constant", "The number of functional constraints."),
    _E("multiplier_bound", "constant", "A bound on the norm of the optimal multipliers."),
    _E("dimension", "constant", "The number n of entries of a point.", from_host="always"),
    _E("target", "constant", "The absolute tolerance ε; with --tol 0, that of a relative 1e-12.",
       from_host="always"),
    _E("horizon", "constant", "The planned number of iterations: --iterations, or else 1,000.",
       from_host="always"),
    _E("noise", "constant", "The largest noise level among the method's oracles, or 0.", from_host="always"),
    _E("optimum", "constant", "The optimal value f*, which the host may have estimated.",
       from_host="if known", never_estimated=True),
    _E("initial_gap", "constant", "f(start) − f*. Only a bound may read it.",
       from_host="if known", never_estimated=True),

    _E("start", "structure", "The starting point.", from_host="always"),
    _E("minimizer", "structure", "A solution. Only a bound may read it.",
       from_host="if known", never_estimated=True),
    _E("geometry", "structure", "The norm, dual norm and Bregman divergence V; Euclidean by default.",
       from_host="always"),
    _E("rng", "structure", "A seeded random generator. A method that needs it is run with several seeds.",
       from_host="always"),
    _E("ball", "structure", "A Ball that encloses the set, or with no set a minimizer."),
    _E("box", "structure", "A Box that encloses the set, or with no set a minimizer."),
    _E("polytope", "structure", "The set as a Polytope, Ax ≤ b, with no rows if there is no set."),
    _E("piece_domain", "structure", "The set that goes with pieces, as a Polytope; it may have no rows."),
    _E("cone_program", "structure", "The whole problem as a ConeProgram."),
    _E("equalities", "structure", "The pair (A, b) of the constraints Ax = b; it may have no rows."),

    _E("convex", "property", "The objective is convex. It follows from strongly-convex."),
    _E("strongly-convex", "property", "The objective is strongly convex. It follows from mu > 0."),
    _E("smooth", "property", "The gradient is Lipschitz. It follows from L."),
    _E("quadratic", "property", "f is quadratic, so L2 = L3 = 0."),
    _E("unconstrained", "property",
       "There is no set, composite term or constraint. It follows from having no shape."),
    _E("monotone", "property", "The operator is monotone."),
    _E("box", "property", "The structure box is the feasible set itself."),
    _E("only-equalities", "property", "There are linear equalities, and no inequalities."),
    _E("local-constants", "property", "The constants hold only for this start, and not everywhere."),

    _E("set", "shape", "There is a feasible set. It follows from a project, lmo or separate oracle."),
    _E("composite", "shape", "The objective has a term h, which value and gradient leave out."),
    _E("constraints", "shape", "There are functional constraints, which iterates may violate."),
    _E("equalities", "shape", "There are linear equality constraints."),
    _E("saddle", "shape", "The problem is min-max, and its objective is a gap function."),
    _E("any", "shape", "In handles, every shape: the method reads a description of the whole problem."),

    _E("value", "measure", "The whole objective.", from_host="always"),
    _E("gap", "measure", "f − f*.", from_host="if known"),
    _E("violation", "measure", "The relative violation of the constraints.", from_host="if known"),
    _E("distance", "measure", "‖x − minimizer‖₂."),
    _E("gradient_norm", "measure", "‖∇f(x)‖₂, or on a manifold the norm of the Riemannian gradient."),
    _E("largest_constraint", "measure", "The largest value of a functional constraint."),
    _E("residual", "measure", "‖G(z)‖₂ on a saddle problem, and ‖Ax − b‖₂ under linear equalities."),

    _E("span", "trait", "The method moves in the span of the derivatives that it has seen."),
    _E("deterministic", "trait", "Neither the method nor its oracles are random. The host sets this trait."),

    _E("bounded-value", "noise", "The error of a value is at most δ."),
    _E("gaussian-value", "noise", "The error of a value is normal, with standard deviation δ."),
    _E("bounded-gradient", "noise", "The error of a gradient has a norm of at most δ."),
    _E("gaussian-gradient", "noise", "The error e of a gradient is normal, with E‖e‖₂² = δ²."),
    _E("relative-gradient", "noise", "The error of a gradient has a norm of at most δ‖∇f‖₂."),
    _E("inexact-model", "noise", "The value and the gradient form a (δ, L, μ)-model of f."),
)
# fmt: on

STANDARD_ORACLES = {entry.name: entry for entry in STANDARD if entry.kind == "oracle"}
ALWAYS_KNOWN = frozenset(e.name for e in STANDARD if e.from_host == "always" and e.kind != "measure")
"""What a method may need of any problem."""
NEVER_ESTIMATED = frozenset(entry.name for entry in STANDARD if entry.never_estimated)
HOST_NAMES = frozenset(entry.name for entry in STANDARD if entry.from_host and entry.kind != "measure")
"""No constant or structure of a problem may have one of these names."""
HOST_COLUMNS = frozenset(
    (
        "error",
        "iteration",
        "cost",
        "seconds",
        *(e.name for e in STANDARD if e.from_host and e.kind == "measure"),
    )
)
"""No measure of a problem may have one of these names, since every exported trace has such columns."""
