"""A synthetic market with the final models of Scholin and Persson Mork (2017), in plain NumPy and SciPy.

`plain_paths` shares no code with the product. It is the slow twin of the scenario generator, and the source of the
synthetic histories.
"""

import numpy as np
import pandas as pd
from scipy import stats

DRIVERS = ["IG", "HY", "EQUITY", "RATE_3Y", "RATE_10Y"]
CORRELATION = np.array(
    [
        [1.0, 0.7, -0.5, -0.3, -0.3],
        [0.7, 1.0, -0.6, -0.4, -0.4],
        [-0.5, -0.6, 1.0, 0.2, 0.2],
        [-0.3, -0.4, 0.2, 1.0, 0.85],
        [-0.3, -0.4, 0.2, 0.85, 1.0],
    ]
)
_STATE = {"last_y": 0.1, "previous_y": 0.05, "last_log_variance": -5.4, "last_z": 0.5}
_INDEX = {"max_implied_default": 0.95, "convexity_ratio": 1.0, "roll_down": 0.0}
# Tables 4.10 to 4.12 and section 4.8. What the thesis does not give is made up.
PARAMETERS = {
    "IG": {"a1": 1.1904, "a2": -0.2237, "omega": -1.44, "alpha1": 0.7331, "alpha2": 0.3446, "nu": 11.0}
    | {"mean_log_bp": 4.8, "explosion_bp": 2000.0, **_STATE},
    "HY": {"a1": 0.8502, "a2": 0.1037, "omega": -1.8427, "alpha": 0.5946, "nu": 15.0}
    | {"mean_log_bp": 6.1, "explosion_bp": 6000.0, **_STATE},
    "EQUITY": {"mean": 0.005, "sigma": 0.04, "nu": 7.0},
    "RATE_3Y": {"mean_pct": 3.0, "a1": 0.98, "sigma_pct": 0.25, "nu": 6.0, "start_pct": 2.5},
    "RATE_10Y": {"mean_pct": 4.0, "a1": 0.97, "sigma_pct": 0.25, "nu": 8.0, "start_pct": 3.5},
    "IG_INDEX": {"duration_years": 6.5, "delta": 0.4, "blend": 0.26, "gamma": 0.8955, "omega": 0.84, "n": 100.0}
    | _INDEX,
    "HY_INDEX": {"duration_years": 4.2, "delta": 0.38, "blend": 0.14, "gamma": 0.8124, "omega": 0.7, "n": 50.0}
    | _INDEX,
    "(copula)": {f"nu:{name}": 6.4 if "RATE" in name else 8.8 for name in DRIVERS}
    | {f"rho:{a}:{b}": CORRELATION[i, j] for i, a in enumerate(DRIVERS) for j, b in enumerate(DRIVERS) if i < j},
}


def plain_uniforms(normals, nus, correlation=CORRELATION):
    """Section 3.6.2. `normals` is (months, variables + 1, paths); the last gives the uniform that all share."""
    shared, z = stats.norm.cdf(normals[:, -1]), np.linalg.cholesky(correlation) @ normals[:, :-1]
    root_w = {nu: np.sqrt(nu / stats.chi2.ppf(shared, nu)) for nu in set(nus)}
    return [stats.t.cdf(z[:, column] * root_w[nu], nu) for column, nu in enumerate(nus)]


def plain_paths(months, paths, streams, p=PARAMETERS):
    normals = streams("0").standard_normal((months, 6, paths))
    uniforms = plain_uniforms(normals, [p["(copula)"][f"nu:{name}"] for name in DRIVERS])
    z = {
        name: stats.t.ppf(u, p[name]["nu"]) * np.sqrt(1 - 2 / p[name]["nu"])
        for name, u in zip(DRIVERS, uniforms, strict=True)
    }
    ig, hy = p["IG"], p["HY"]
    out = {name: np.empty((months + 1, paths)) for name in DRIVERS}
    out["IG"][0], out["HY"][0], out["EQUITY"][0] = ig["last_y"], hy["last_y"], 100
    out["RATE_3Y"][0], out["RATE_10Y"][0] = p["RATE_3Y"]["start_pct"], p["RATE_10Y"]["start_pct"]
    before, h, shock = ig["previous_y"], ig["last_log_variance"], ig["last_z"]
    for t in range(months):
        h, shock = ig["omega"] + ig["alpha1"] * h + ig["alpha2"] * shock, z["IG"][t]
        out["IG"][t + 1] = ig["a1"] * out["IG"][t] + ig["a2"] * before + np.exp(h / 2) * shock
        sigma = np.exp((hy["omega"] + hy["alpha"] * h) / 2)
        out["HY"][t + 1] = hy["a1"] * out["HY"][t] + hy["a2"] * out["IG"][t] + sigma * z["HY"][t]
        out["EQUITY"][t + 1] = out["EQUITY"][t] * np.exp(p["EQUITY"]["mean"] + p["EQUITY"]["sigma"] * z["EQUITY"][t])
        before = out["IG"][t]
        for name in ("RATE_3Y", "RATE_10Y"):
            mean, a1, sigma = (p[name][key] for key in ("mean_pct", "a1", "sigma_pct"))
            out[name][t + 1] = mean + a1 * (out[name][t] - mean) + sigma * z[name][t]
    for segment in ("IG", "HY"):
        out[segment] = np.exp(out[segment] + p[segment]["mean_log_bp"])
        out[f"{segment}_INDEX"] = plain_index(
            out[segment], out["RATE_3Y"], out["RATE_10Y"], p[f"{segment}_INDEX"], streams(f"0/{segment}")
        )
    return out


def plain_index(spread_bp, short_pct, long_pct, p, rng):
    """(3.12), (3.18) and (5.3)."""
    y, tau, delta, n = spread_bp / 1e4, p["duration_years"], p["delta"], int(p["n"])
    total = y + (p["blend"] * long_pct + (1 - p["blend"]) * short_pct) / 100
    within = np.minimum(y, -np.log(1 - p["max_implied_default"] * (1 - delta)) / tau)
    survival = ((1 - delta) / (np.exp(-within * tau) - delta)) ** (-p["gamma"] / (12 * tau) * y / within)
    defaulted = stats.binom.ppf(rng.random(y[1:].shape), n, 1 - survival[1:]) / n
    growth = (1 + defaulted * (p["omega"] - 1)) * np.exp(-tau * np.diff(total, axis=0) + (total[1:] + total[:-1]) / 24)
    return 100 * np.concatenate([np.ones_like(growth[:1]), growth]).cumprod(axis=0)


def seeded(seed):
    return lambda part: np.random.default_rng([seed, *part.encode()])


def synthetic_levels(months, seed=0):
    return {name: values[:, 0] for name, values in plain_paths(months - 1, 1, seeded(seed)).items()}


def synthetic_files(months=180, last="2020-12-31", seed=0):
    """The files of an inbox, in the native layouts."""
    levels, days = synthetic_levels(months, seed), pd.date_range(end=last, periods=months, freq="ME")

    def series(*columns):
        return pd.concat(
            pd.DataFrame({"date": days, "name": f"SYN_{name}", "value": levels[name].round(4), "unit": unit}).assign(
                kind=kind, rating=rating
            )
            for name, unit, kind, rating in columns
        )

    rates = pd.concat(
        pd.DataFrame({"date": days, "tenor": tenor, "rate_pct": levels[f"RATE_{tenor}"].round(4), "currency": "USD"})
        for tenor in ("3Y", "10Y")
    )
    return {
        "spreads.csv": series(("IG", "bp", "spread", "IG"), ("HY", "bp", "spread", "HY")),
        "indices.csv": series(*((f"{each}_INDEX", "index", "total_return", each) for each in ("IG", "HY"))),
        "equity.csv": series(("EQUITY", "index", "equity", "")),
        "rates.csv": rates.assign(kind="par"),
    }
