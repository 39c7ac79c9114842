"""Speed and likelihood of the GARCH fit against `arch`, on real 500-day windows and one thread.

SPREADRISK_REAL_DATA=DIR python benchmarks/bench_garch.py [--windows N] [--seed N]

Exits with 1 if the CDS panel misses either target.
"""

import argparse
import os
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model
from threadpoolctl import threadpool_limits

from spreadrisk.models.garch import fit_garch

WINDOW = 500
FEWEST_RETURNS = 250
TARGET_SPEED_UP = 20
TARGET_SHARE = 0.99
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


def timed(function, *arguments, **options):
    began = time.process_time()
    return function(*arguments, **options), time.process_time() - began


def fit_with_arch(returns, backcast):
    """The log-likelihood that `arch` reaches, or NaN if it ends outside the constraints, and the time of `fit`."""
    model = arch_model(returns, mean="AR", lags=1, dist="t", rescale=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result, seconds = timed(model.fit, disp="off", show_warning=False, backcast=backcast or None)
    _, phi, omega, alpha, beta, _ = result.params
    admissible = abs(phi) < 1 and omega > 0 and min(alpha, beta, 1 - alpha - beta) >= -CONSTRAINT_TOLERANCE
    return result.loglikelihood if admissible else np.nan, seconds


def compare(windows):
    """Both fits of each window, scaled to unit variance as `arch` needs."""
    rows = []
    for window in windows:
        if window.std() > 0:
            returns = window / window.std()
            fit, seconds = timed(fit_garch, returns)
            rows.append((fit.log_likelihood, seconds, fit.converged, *fit_with_arch(returns, fit.start_variance)))
    return pd.DataFrame(rows, columns=["ours", "seconds", "converged", "arch", "arch_seconds"])


def report(name, results, with_gaps):
    """Print the figures for one source, and say whether it meets the targets. A failed fit counts as a miss."""
    counted = results.dropna(subset="arch")
    lead = counted["ours"] - counted["arch"]
    matched = counted["converged"] & (lead >= -SHORTFALL)
    speed_up = results["arch_seconds"].sum() / results["seconds"].sum()
    failures = Counter(fit.reason for fit in with_gaps if not fit.converged)
    print(
        f"{name}: {len(results)} windows, {len(results) - len(counted)} left out as arch broke a constraint\n"
        f"  time       {results['seconds'].mean() * 1e3:.3f} ms against {results['arch_seconds'].mean() * 1e3:.1f} ms:"
        f" {speed_up:.0f} times faster\n"
        f"  likelihood {matched.mean():.1%} no more than {SHORTFALL} below arch; {(lead > SHORTFALL).sum()} higher,"
        f" {(counted['converged'] & ~matched).sum()} lower, {(~counted['converged']).sum()} refused\n"
        f"  with gaps  {1 - failures.total() / len(with_gaps):.1%} of {len(with_gaps)} converged {dict(failures) or ''}"
    )
    return speed_up >= TARGET_SPEED_UP and matched.mean() >= TARGET_SHARE


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--windows", type=int, default=600, help="from the CDS panel; a quarter as many from the rest")
    parser.add_argument("--seed", type=int, default=2011)
    options = parser.parse_args()
    if not (folder := os.environ.get("SPREADRISK_REAL_DATA")):
        print("Skipped: set SPREADRISK_REAL_DATA to the folder of real market data.")
        return 0

    rng = np.random.default_rng(options.seed)
    met = {}
    with threadpool_limits(1):
        compare([rng.standard_t(4, WINDOW)])  # Compile and import before timing.
        for name, read in SOURCES.items():
            series = log_returns(read(Path(folder)))
            count = options.windows if read is cds_panel else max(options.windows // 4, 1)
            results = compare(draw_windows([values[np.isfinite(values)] for values in series], count, rng))
            met[name] = report(name, results, [fit_garch(window) for window in draw_windows(series, 5 * count, rng)])
    return 0 if met["CDS panel"] else 1


if __name__ == "__main__":
    sys.exit(main())
