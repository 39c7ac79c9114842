"""The heavy-tailed multivariate AR-GARCH model of Cont and Kan (2011), sections 5.1 and 5.2.

Each name's AR-GARCH residual is

    Z[i] = a[i] V0 + b[i] V[i]                                                                          (10)

V0, the common factor, is a Student t with nu0 degrees of freedom and unit variance, like the residual it is fitted to.
V is a raw multivariate Student t with nu degrees of freedom, whose variance nu / (nu - 2) step 5 divides out of b.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...schemas.notices import Notice, NoticeKind
from ..garch.fit import run_filter
from ..interface import Estimate, Fit, Scenarios, Status
from ..stats.correlation import MIN_EIGENVALUE, kendall_tau, repair
from ..stats.student_t import fit_scaled_t
from ..window import Floats, Window, observed_mean
from .filters import STORED, FilterState, fit_filters, fit_series, run_filters, stored_parameters
from .levels import bonds
from .paths import Singles, simulate_in_blocks

WHOLE, PANEL = "(all)", "(panel)"
# Step 5 needs a finite variance. Above 30 a t is as good as normal, and larger values would only distort the mean.
NU_BOUNDS = (2.05, 30.0)
MIN_SHARED_DAYS = 30  # With fewer, tau has an error above 0.13: a pair takes the mean, and a name its peers' a and b.
MAX_FACTORS = 3000  # The correlation matrix takes time in the cube of this, and storage in its square.
_BLOCK_ROWS = 256  # Taking the Cholesky factor so many rows at a time skips most of its zeros.
_NO_NOISE = 1e-12  # A residual variance below this means that the name is the common factor itself.


@dataclass(frozen=True)
class MagState:
    """The filters at the end of a window, and the parameters of equation (10).

    `a` and `b` are (N,): each factor's loadings on the common V0 and on its idiosyncratic V. `correlation` is that of
    V, (N, N).
    """

    filters: FilterState
    a: Floats
    b: Floats
    nu0: float
    nu: float
    correlation: Floats


@dataclass(frozen=True)
class MultivariateArGarch:
    def lacks(self, window: Window) -> str | None:
        if len(window.factors) > MAX_FACTORS:
            remedy = "bonds.own_history = false" if bonds(window).mean() > 0.5 else 'market.universe = "held"'
            return f"at most {MAX_FACTORS:,} spread series, not {len(window.factors):,}; set {remedy}"
        return None

    def fit(self, window: Window) -> Fit:
        """The six steps of the paper's section 5.2.

        1. Fit each factor's AR(1)-GARCH(1,1) filter, and take its standardised residuals Z.
        2. Take V0 and nu0 from the index, or without one from the equal-weighted panel.
        3. Regress each Z on V0, for a.
        4. Fit a scaled Student t to what each regression leaves.
        5. Take nu as the mean of their degrees of freedom, and b = sqrt(variance (nu - 2) / nu).
        6. Take the correlations as sin(pi tau / 2) of Kendall's tau, and repair the matrix if need be.
        """
        filters = fit_filters(window)  # Step 1
        residuals = run_filters(filters, window).residuals
        common, nu0, factor_fit = _common_factor(window, filters, residuals)  # Step 2
        a, a_error, noise = _regress(residuals, common)  # Step 3

        seen = np.isfinite(noise)
        variance = np.where(seen, noise**2, 0.0).sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
        days = seen.sum(axis=0)
        fitted = window.sufficient & (days > 1) & (days >= min(MIN_SHARED_DAYS, days[window.panel].max() / 2))
        with_noise = np.flatnonzero(fitted & (variance > _NO_NOISE))
        tails = {column: fit_scaled_t(noise[:, column], NU_BOUNDS)[1:] for column in with_noise}  # Step 4
        degrees = np.array([nu for nu, _ in tails.values()])
        nu = float(degrees.mean()) if degrees.size else NU_BOUNDS[1]  # Step 5
        b = np.sqrt(variance * (nu - 2) / nu)
        noise[:, variance <= _NO_NOISE] = np.nan
        correlation, smallest = repair(_correlation(noise))  # Step 6

        loadings = {window.labels[column]: {"a": a[column], "b": b[column]} for column in np.flatnonzero(fitted)}
        a, b = stored_parameters(loadings, window, ("a", "b")).T
        estimates = [*filters.estimates, *factor_fit.estimates]
        for column, label in enumerate(window.labels):
            status: Status = "ok" if fitted[column] else "proxied"
            estimates.append(Estimate(label, "a", a[column], a_error[column] if fitted[column] else np.nan, status))
            estimates.append(Estimate(label, "b", b[column], status=status))
            estimates.append(Estimate(label, "column", column, status=status))
        estimates += [Estimate(window.labels[column], "nu_idiosyncratic", *tail) for column, tail in tails.items()]

        repaired = smallest < MIN_EIGENVALUE
        nu_error = float(degrees.std(ddof=1) / np.sqrt(degrees.size)) if degrees.size > 1 else np.nan
        estimates += [
            nu0._replace(name=WHOLE, parameter="nu0"),
            Estimate(WHOLE, "nu", nu, nu_error),
            Estimate(WHOLE, "smallest_eigenvalue", smallest, status="repaired" if repaired else "ok"),
        ]
        notices = [*filters.notices, *factor_fit.notices]
        if repaired:
            message = f"The correlation matrix of mag had an eigenvalue of {smallest:.3f}, and was repaired."
            notices.append(Notice(NoticeKind.MATRIX_REPAIRED, "info", message, name="mag"))
        upper = correlation[np.triu_indices(len(correlation), 1)]
        return Fit(tuple(estimates), {"correlation": upper}, tuple(notices))

    def update(self, fit: Fit, window: Window) -> MagState:
        by_name = fit.by_name()
        a, b = stored_parameters(by_name, window, ("a", "b")).T
        whole = by_name[WHOLE]
        return MagState(run_filters(fit, window), a, b, whole["nu0"], whole["nu"], _stored_correlation(fit, window))

    def simulate(
        self, state: MagState, horizons: Sequence[int], paths: int, rng: np.random.Generator
    ) -> dict[int, Scenarios]:
        return simulate_in_blocks(state.filters, ResidualDraw(state, paths, rng), horizons, paths)


class ResidualDraw:
    """One day's residuals by (10) each time it is called: blocks of (factors, paths), each overwriting the last.

    The distribution is symmetric, so the second half of the paths mirrors the first, which halves the cost.
    """

    def __init__(self, state: MagState, paths: int, rng: np.random.Generator) -> None:
        self._state, self._rng, count = state, rng, len(state.a)
        lower = state.b[:, None] * np.linalg.cholesky(state.correlation)
        blocks = (slice(first, min(first + _BLOCK_ROWS, count)) for first in range(0, count, _BLOCK_ROWS))
        self._loadings = [
            (rows, np.column_stack([lower[rows, : rows.stop], state.a[rows]]).astype(np.float32)) for rows in blocks
        ]
        self._factors = np.empty((count + 1, -(-paths // 2)), np.float32)
        self._residuals = np.empty((min(count, _BLOCK_ROWS), paths), np.float32)

    def __call__(self) -> Iterator[tuple[slice, Singles]]:
        state, rng, factors = self._state, self._rng, self._factors
        half = factors.shape[1]
        rng.standard_normal(dtype=np.float32, out=factors)
        factors[:-1] *= np.sqrt(state.nu / rng.chisquare(state.nu, half)).astype(np.float32)
        common = factors[-1] * np.sqrt((state.nu0 - 2) / rng.chisquare(state.nu0, half)).astype(np.float32)
        for rows, loadings in reversed(self._loadings):
            factors[rows.stop] = common  # Only later rows load on the factor that it replaces.
            residuals = self._residuals[: len(loadings)]
            np.matmul(loadings, factors[: rows.stop + 1], out=residuals[:, :half])
            np.negative(residuals[:, : residuals.shape[1] - half], out=residuals[:, half:])
            yield rows, residuals


def _common_factor(window: Window, filters: Fit, residuals: Floats) -> tuple[Floats, Estimate, Fit]:
    """The index's residuals and degrees of freedom. With no index, those of the equal-weighted panel, and its fit."""
    if window.index is not None:
        label, common_fit, common = window.labels[window.index], Fit(()), residuals[:, window.index]
    else:
        returns = observed_mean(window.returns[:, window.panel])
        estimates, notice = fit_series(PANEL, np.where(window.scenario_days, returns, np.nan))
        label, common_fit = PANEL, Fit(tuple(estimates), notices=(notice,) if notice else ())
        values = np.array([common_fit.by_name()[PANEL][name] for name in STORED])
        common = run_filter(np.where(window.scenario_days, returns, np.nan), values[:-1], values[-1])[0]
    nu0 = next(row for row in (*common_fit.estimates, *filters.estimates) if (row.name, row.parameter) == (label, "nu"))
    return common, nu0, common_fit


def _regress(residuals: Floats, common: Floats) -> tuple[Floats, Floats, Floats]:
    """Each column on `common`, through the origin: slopes, their standard errors, and what is left.

    A day without the common factor is left out, unless that leaves a column no day at all: it then has slope zero.
    """
    shared = np.isfinite(residuals) & np.isfinite(common)[:, None]
    x, z = np.where(shared, common[:, None], 0.0), np.where(shared, residuals, 0.0)
    size = (x**2).sum(axis=0)
    usable = np.where(size > 0, size, np.nan)
    slope = np.nan_to_num((x * z).sum(axis=0) / usable)
    left = z - slope * x
    error = np.sqrt((left**2).sum(axis=0) / np.maximum(shared.sum(axis=0) - 1, 1) / usable)
    return slope, error, np.where(size > 0, np.where(shared, left, np.nan), residuals)


def _correlation(noise: Floats) -> Floats:
    tau, shared = kendall_tau(noise)
    rho = np.sin(np.pi / 2 * tau)  # (11)
    off_diagonal = ~np.eye(len(rho), dtype=bool)
    known = (shared >= MIN_SHARED_DAYS) & off_diagonal
    return np.where(known, rho, np.where(off_diagonal, rho[known].mean() if known.any() else 0.0, 1.0))


def _stored_correlation(fit: Fit, window: Window) -> Floats:
    """The fit's matrix in the window's order. A name that is new since the fit takes the mean correlation."""
    columns = {row.name: int(row.value) for row in fit.estimates if row.parameter == "column"}
    upper, size = fit.arrays["correlation"], len(columns)
    stored = np.full((size + 1, size + 1), upper.mean() if upper.size else 0.0)
    stored[np.triu_indices(size, 1)] = stored.T[np.triu_indices(size, 1)] = upper
    order = [columns.get(label, size) for label in window.labels]
    matrix = stored[np.ix_(order, order)]
    np.fill_diagonal(matrix, 1.0)
    return repair(matrix)[0] if size in order else matrix
