"""Speed and likelihood of the GARCH fit against `arch`, on 500-day windows: real ones if SPREADRISK_REAL_DATA is set.

Run as a script, it compares the likelihoods on five real sources instead.
"""

import sys
import warnings
from collections import Counter

import numpy as np
import pandas as pd
from arch import arch_model
from arch.univariate import ARX, GARCH, StudentsT
from measure import Row, real_data, timed
from threadpoolctl import threadpool_limits

from spreadrisk.models.garch.fit import fit_garch

WINDOW, WINDOWS, SEED = 500, 600, 2011
FEWEST_RETURNS = 250
SHORTFALL = 0.01
# SLSQP overshoots its constraints slightly. Beyond this, its likelihood belongs to a different model.
CONSTRAINT_TOLERANCE = 1e-6


def cds_panel(folder):
    quotes = pd.read_csv(folder / "first-run/cds_quotes.csv", parse_dates=["date"])
    return quotes.pivot(index="date", columns="name", values="spread_bp")


def markit(folder):
    levels = {}
    for name in ("CL", "DAL", "JCP"):
        table = pd.read_csv(folder / f"cds/markit_{name}.csv", usecols=["Date", "Spread5y"], dtype=str).dropna()
        table = table.drop_duplicates("Date")
        dates = pd.to_datetime(table["Date"], format="%d-%b-%y")
        levels[name] = table["Spread5y"].str.rstrip("%").astype(float).set_axis(dates)
    return pd.DataFrame(levels)


def sovereigns(folder):
    sheet = pd.read_excel(folder / "cds/bloomberg_sovereigns.xlsx", header=None, skiprows=6, engine="calamine")
    return sheet.set_index(0).apply(pd.to_numeric, errors="coerce")


def banks(folder):
    sheets = pd.read_excel(folder / "cds/datastream_banks.xlsx", sheet_name=None, index_col=0, engine="calamine")
    del sheets["Data"]
    # Under the header come a row of codes and a row of tenors in years.
    five_years = {name: sheet.iloc[2:, list(sheet.iloc[1]).index(5)] for name, sheet in sheets.items()}
    return pd.DataFrame(five_years).apply(pd.to_numeric, errors="coerce")


def equity(folder):
    table = pd.read_csv(folder / "equity/SPX.csv", thousands=",", encoding="utf-8-sig")
    return table[["Price"]].set_axis(pd.to_datetime(table["Date"], format="%m/%d/%Y"))


SOURCES = {"CDS panel": cds_panel, "Markit": markit, "Sovereigns": sovereigns, "Banks": banks, "S&P 500": equity}


def synthetic_series():
    model = ARX(lags=1, volatility=GARCH(), distribution=StudentsT(seed=SEED))
    return [model.simulate([0.0, 0.2, 0.05, 0.15, 0.8, 4.0], 1500)["data"].to_numpy() for _ in range(20)]


def log_returns(levels):
    """One-day log returns on weekdays, NaN where either quote is missing."""
    levels = levels.set_axis(pd.DatetimeIndex(levels.index)).sort_index()
    levels = levels.reindex(pd.bdate_range(levels.index[0], levels.index[-1]))
    return list(np.log(levels.where(levels > 0)).diff().to_numpy().T)


def draw_windows(series, count, rng):
    """Windows drawn without replacement from all those with enough returns."""
    places = [
        (values, end)
        for values in series
        for end in range(WINDOW, values.size + 1)
        if np.isfinite(values[end - WINDOW : end]).sum() >= FEWEST_RETURNS
    ]
    return [places[i][0][places[i][1] - WINDOW : places[i][1]] for i in rng.permutation(len(places))[:count]]


def fit_with_arch(returns, backcast):
    """The log-likelihood that `arch` reaches, or NaN if it ends outside the constraints, and the time of `fit`."""
    model = arch_model(returns, mean="AR", lags=1, dist="t", rescale=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        seconds, result = timed(lambda: model.fit(disp="off", show_warning=False, backcast=backcast or None))
    _, phi, omega, alpha, beta, _ = result.params
    admissible = abs(phi) < 1 and omega > 0 and min(alpha, beta, 1 - alpha - beta) >= -CONSTRAINT_TOLERANCE
    return result.loglikelihood if admissible else np.nan, seconds


def compare(windows):
    """Both fits of each window, scaled to unit variance as `arch` needs."""
    rows = []
    for window in windows:
        if window.std() > 0:
            returns = window / window.std()
            seconds, fit = timed(fit_garch, returns)
            rows.append((fit.log_likelihood, seconds, fit.converged, *fit_with_arch(returns, fit.start_variance)))
    return pd.DataFrame(rows, columns=["ours", "seconds", "converged", "arch", "arch_seconds"])


def closed_up(series):
    return [values[np.isfinite(values)] for values in series]


def matches(results):
    """Our lead in each window that `arch` fitted, and whether it counts as a match. A refused fit does not."""
    counted = results.dropna(subset="arch")
    lead = counted["ours"] - counted["arch"]
    return counted.assign(lead=lead, matched=counted["converged"] & (lead >= -SHORTFALL))


def rows():
    folder = real_data()
    series = closed_up(log_returns(cds_panel(folder))) if folder else synthetic_series()
    windows = draw_windows(series, WINDOWS, np.random.default_rng(SEED))
    compare(windows[:1])
    results = compare(windows)
    what = f"A GARCH fit, mean of {len(results)} {'real' if folder else 'synthetic'} windows of {WINDOW} days"
    yield Row(what, results["seconds"].mean(), peer="`arch`", theirs=results["arch_seconds"].mean(), at_least=50)
    what = f"Those with a log-likelihood no more than {SHORTFALL} below that of `arch`"
    yield Row(what, 100 * matches(results)["matched"].mean(), "%", at_least=99)


def agreement(folder):
    rng = np.random.default_rng(SEED)
    for name, read in SOURCES.items():
        series, count = log_returns(read(folder)), WINDOWS if read is cds_panel else WINDOWS // 4
        results = compare(draw_windows(closed_up(series), count, rng))
        counted, with_gaps = matches(results), [fit_garch(window) for window in draw_windows(series, 5 * count, rng)]
        converged, matched = counted["converged"], counted["matched"]
        failures = Counter(fit.reason for fit in with_gaps if not fit.converged)
        print(
            f"{name}: {len(results)} windows, {len(results) - len(counted)} left out as arch broke a constraint\n"
            f"  likelihood {matched.mean():.1%} matched; {(counted['lead'] > SHORTFALL).sum()} higher,"
            f" {(converged & ~matched).sum()} lower, {(~converged).sum()} refused\n"
            f"  with gaps  {1 - failures.total() / len(with_gaps):.1%} of {len(with_gaps)} converged",
            dict(failures) or "",
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        agreement(real_data() or sys.exit("Set SPREADRISK_REAL_DATA to the folder of real market data."))
