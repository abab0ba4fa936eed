"""A polytope that is given by its inequalities."""

import numpy as np
from numpy.typing import ArrayLike

from optbench import InputError, Vector
from optbench.kit import barriers, regions
from optbench_problems.geometry.convex_set import ConvexSet, excess, finite, unit

_LP_TOLERANCE = 1e-10  # the smallest that HiGHS accepts
_ACTIVE = 1e-12  # the slack, relative to the polytope's size, of a face that a vertex lies on
_PADDING = 1e-8  # of each side of the enclosing box, well above the error of the programs that find it
# From further than this many times its size, rounding hides which faces are nearest. Coming closer along the
# ray keeps the nearest vertex, unless a face is perpendicular to the ray to within the inverse of this.
_FAR = 1e8
_ROUNDING = 1e-15  # relative to the terms of a row
_NNLS_STEPS = 30  # for each face; scipy's default of 3 is too few at degenerate vertices


class Polytope(ConvexSet):
    """The vectors with Ax ≤ b, which must be bounded and have an interior.

    Building it takes 2n + 1 linear programs. `centre` is that of the largest ball inside it.
    """

    properties = ("polytope",)

    def __init__(self, A: ArrayLike, b: ArrayLike) -> None:
        try:
            self._faces = regions.Polytope(np.asarray(A), np.asarray(b))
        except ValueError as error:
            raise InputError(str(error)) from None
        lengths = np.linalg.norm(self._faces.A, axis=1)
        if not lengths.all():
            raise InputError(f"row {lengths.argmin() + 1} of the polytope's A is zero")
        self._A, self._b = self._faces.A / lengths[:, None], self._faces.b / lengths
        m, n = self._A.shape
        self._size = float(np.abs(self._b).max()) or 1.0
        lifted = np.c_[self._A, np.ones(m)]
        self.centre = self._size * _solve(-np.eye(n + 1)[n], lifted, self._b / self._size)[:n]
        self._slack = self._b - self._A @ self.centre
        self._inner_radius = float(self._slack.min())
        if self._inner_radius <= _ACTIVE * np.abs(self.centre).max():
            raise InputError("the polytope is empty or has no interior")
        lower, upper = (np.array([self._minimize(s * e) @ e for e in np.eye(n)]) for s in (1, -1))
        padding = _PADDING * (upper - lower)
        self._box = regions.Box(lower - padding, upper + padding)
        self._size = float(np.linalg.norm(np.maximum(upper, -lower)))

    def project(self, v: Vector) -> Vector:
        """Return the nearest point, by least-distance programming (Lawson and Hanson 1974)."""
        from scipy.optimize import nnls

        if (distance := float(np.linalg.norm(v - self.centre))) > _FAR * self._size:
            v = self.centre + _FAR * self._size / distance * (v - self.centre)
        for _ in range(2):  # the second pass removes the rounding of a long step
            beyond = self._A @ v - self._b
            scale = beyond.max()
            if not 0 < scale < np.inf:
                break
            E, last = np.vstack([-self._A.T, beyond / scale]), np.eye(v.size + 1)[-1]
            multipliers = nnls(E, last, maxiter=_NNLS_STEPS * len(beyond))[0]
            residual, active = E @ multipliers - last, multipliers > 0
            v = v - scale * residual[:-1] / residual[-1]
            v += np.linalg.lstsq(self._A[active], (self._b - self._A @ v)[active])[0]  # back onto its faces
        return v.copy()

    def lmo(self, direction: Vector) -> Vector:
        """Return an optimal vertex, by the simplex method."""
        # A free variable may stay out of the basis, inside a face. Bounds that are never met force it in.
        x = self._minimize(unit(finite(direction)), reach=4 * self._size)
        active = self._b - self._A @ x <= _ACTIVE * self._size
        # Solving for the vertex again makes its digits the same from whichever direction it was reached.
        vertex, _, rank, _ = np.linalg.lstsq(self._A[active], self._b[active])
        return np.asarray(vertex) if rank == x.size else x

    def separate(self, x: Vector) -> Vector | None:
        """Return the outward normal of the face that x is farthest beyond."""
        beyond = self._A @ x - self._b
        return None if beyond.max() <= 0 else np.array(self._A[beyond.argmax()])

    def violation(self, x: Vector) -> float:
        """Return the largest distance beyond a face that rounding does not explain.

        The unit is 1 + the face's distance from the origin or, if less, the size of the polytope's points.
        """
        rounding = _ROUNDING * np.minimum(abs(self._A) @ abs(x), self._size)
        return excess((self._A @ x - self._b - rounding) / np.minimum(1 + abs(self._b), self._size))

    def constants(self) -> dict[str, float]:
        """Return the inner radius, and as D the diagonal of the enclosing box."""
        diagonal = float(np.linalg.norm(self._box.upper - self._box.lower))
        return {"D": diagonal, "inner_radius": self._inner_radius}

    def ball(self) -> regions.Ball:
        """Return the ball around the enclosing box."""
        return regions.Ball((self._box.lower + self._box.upper) / 2, self.constants()["D"] / 2)

    def box(self) -> regions.Box:
        """Return the smallest enclosing box, slightly padded."""
        return self._box

    def polytope(self) -> regions.Polytope:
        """Return the inequalities as they were given."""
        return self._faces

    def barrier(self) -> barriers.Barrier:
        """Return the logarithmic barrier, whose ν is the number of inequalities."""
        return barriers.halfspaces(self._faces.A, self._faces.b)

    def _minimize(self, cost: Vector, reach: float = np.inf) -> Vector:
        """Solve the linear program in units of the inner ball, since the solver's tolerances are absolute."""
        r = self._inner_radius
        return np.asarray(self.centre + r * _solve(cost, self._A, self._slack / r, reach / r))


def _solve(cost: Vector, A: Vector, b: Vector, reach: float = np.inf) -> Vector:
    from scipy.optimize import linprog

    options = {f"{side}_feasibility_tolerance": _LP_TOLERANCE for side in ("primal", "dual")}
    result = linprog(cost, A, b, bounds=(-reach, reach), method="highs-ds", options=options)
    if not result.success:
        raise InputError(
            f"the polytope must be bounded, but a linear program over it ended: {result.message}"
        )
    return np.asarray(result.x)
