"""The statistical part of the backtest report."""

from typing import NamedTuple

import pandas as pd

from ..document import Block, Field, Table, table_of
from .data import BacktestData, model_name, percent


class Described(NamedTuple):
    title: str
    question: str
    source: str


VAR_TESTS = {
    "binomial": Described("Binomial", "Is the count of exceptions as expected?", "The binomial distribution"),
    "kupiec": Described("Rate (Kupiec)", "Is the rate of exceptions right?", "Kupiec (1995)"),
    "kupiec_first_failure": Described("First failure", "Did the first come too soon or too late?", "Kupiec (1995)"),
    "christoffersen_independence": Described(
        "Independence", "Does one exception make the next day's likelier?", "Christoffersen (1998)"
    ),
    "christoffersen_conditional_coverage": Described(
        "Conditional coverage", "Are rate and independence both right?", "Christoffersen (1998)"
    ),
    "ljung_box": Described("Clustering (Ljung-Box)", "Are exceptions autocorrelated?", "Ljung and Box (1978)"),
    "time_between_failures": Described("Time between failures", "Are the rate and every wait right?", "Haas (2001)"),
    "duration": Described("Duration", "Are the waits without memory?", "Christoffersen and Pelletier (2004)"),
    "dynamic_quantile": Described(
        "Dynamic quantile", "Do past exceptions or the VaR foretell one?", "Engle and Manganelli (2004)"
    ),
}
ES_TESTS = {
    "acerbi_szekely_1": Described("Acerbi-Szekely Z1", "Are exceptions larger than ES?", "Acerbi and Szekely (2014)"),
    "acerbi_szekely_2": Described("Acerbi-Szekely Z2", "Are they too large or too many?", "Acerbi and Szekely (2014)"),
    "mcneil_frey": Described("McNeil-Frey", "Do they exceed ES, in units of volatility?", "McNeil and Frey (2000)"),
    "du_escanciano": Described("Du-Escanciano", "Is the whole tail right on average?", "Du and Escanciano (2017)"),
    "du_escanciano_conditional": Described(
        "Du-Escanciano, conditional", "Do deep losses cluster?", "Du and Escanciano (2017)"
    ),
    "shortfall_deviation": Described(
        "Shortfall deviation", "By what share do exceptions miss ES, either way?", "Cont and Kan (2011)"
    ),
}
TESTS = VAR_TESTS | ES_TESTS
ES_LEVEL = 0.975  # MAR33.3.


def statistical_blocks(data: BacktestData) -> list[Block]:
    tests = data.backtests
    if tests.empty:
        return []
    official = tests[(tests["model"] == data.model) & tests["test"].isin(list(TESTS))]
    es_level = min(sorted(set(tests["level"])), key=lambda level: abs(level - ES_LEVEL))
    shortest = official[official["horizon_days"] == data.horizon_days]
    note = (
        f"On days with both P&L and VaR. A test rejects at a p-value below {data.settings.backtest.significance:g}: a "
        "right model would rarely do this. Of so many tests, some will reject by chance."
    )
    es_terms = f"{data.horizon_days}-day {percent(es_level)} expected shortfall"
    return [
        _grid(f"Tests of the official {data.terms}", shortest[shortest["level"] == data.level], VAR_TESTS, note),
        _grid(f"Tests of the official {es_terms}", shortest[shortest["level"] == es_level], ES_TESTS, ""),
        _comparison(data),
        _details(shortest, data.level, es_level),
        _rejections(official),
    ]


def _grid(caption: str, tests: pd.DataFrame, chosen: dict[str, Described], note: str) -> Table:
    """A row for each portfolio: its count, and which tests reject it."""
    with_basis = tests["basis"].nunique() > 1
    fields = [Field("Portfolio"), *([Field("P&L")] if with_basis else []), Field("Observed", "count")]
    fields += [Field("Exceptions", "count"), Field("Rate", "percent", 1), Field("Result", "verdict")]
    fields += [Field("Tests passed", "count"), Field("Tests that reject")]
    rows = []
    for (portfolio, basis), results in tests[tests["test"].isin(list(chosen))].groupby(["portfolio", "basis"]):
        days, exceptions = results["observations"].iloc[0], results["exceptions"].iloc[0]
        key = (portfolio, str(basis).capitalize()) if with_basis else (portfolio,)
        rows.append((*key, days, exceptions, exceptions / days if days else None, *_outcome(results)))
    return Table(caption, fields, rows, note)


def _outcome(tests: pd.DataFrame) -> tuple[str, int, str]:
    verdicts = dict(zip(tests["test"], tests["verdict"], strict=True))
    rejecting = [described.title for test, described in TESTS.items() if verdicts.get(test) == "reject"]
    passed = sum(verdict == "pass" for verdict in verdicts.values())
    return "reject" if rejecting else "pass" if passed else "not enough data", passed, "; ".join(rejecting) or "None"


def _details(tests: pd.DataFrame, var_level: float, es_level: float) -> Table:
    of_es = tests["test"].isin(list(ES_TESTS))
    rows = tests[(of_es & (tests["level"] == es_level)) | (~of_es & (tests["level"] == var_level))]
    rows = rows.assign(
        order=rows["test"].map(list(TESTS).index),
        title=[TESTS[test].title for test in rows["test"]],
        question=[TESTS[test].question for test in rows["test"]],
        basis=rows["basis"].str.capitalize(),
    )
    fields = {
        "portfolio": Field("Portfolio"),
        **({"basis": Field("P&L")} if rows["basis"].nunique() > 1 else {}),
        "title": Field("Test"),
        "question": Field("What it asks"),
        "level": Field("Level", "percent", 1),
        "statistic": Field("Statistic", "number", 3),
        "p_value": Field("p-value", "p_value"),
        "asymptotic_p_value": Field("Large-sample p-value", "p_value"),
        "verdict": Field("Result", "verdict"),
    }
    note = "The result rests on the first p-value, which is exact or simulated for a sample of this size."
    return table_of(
        "Each test's statistic", rows.sort_values(["portfolio", "basis", "order"]), fields, note, folded=True
    )


def _rejections(official: pd.DataFrame) -> Table:
    keys = {"portfolio": Field("Portfolio"), "basis": Field("P&L"), "horizon_days": Field("Horizon, days", "count")}
    fields = [*keys.values(), Field("Level", "percent", 1), Field("Observed", "count"), Field("Exceptions", "count")]
    fields += [Field("Result", "verdict"), Field("Tests passed", "count"), Field("Tests that reject")]
    rows = [
        (*key, results["observations"].max(), results["exceptions"].max(), *_outcome(results))
        for key, results in official.assign(basis=official["basis"].str.capitalize()).groupby([*keys, "level"])
    ]
    note = "VaR and expected shortfall together. Longer horizons are tested on periods that do not overlap."
    return Table("Every level and horizon of the official model", fields, rows, note, folded=True)


def _comparison(data: BacktestData) -> Table:
    tests = data.headline_rows(data.backtests, any_model=True)
    tests = tests[tests["basis"] == "hypothetical"]
    scored = tests[tests["test"] == "fissler_ziegel_loss"]
    official = scored[scored["model"] == data.model]
    pairs = scored.merge(official, on=["portfolio", "observations", "missing"], suffixes=("", "_official"))
    scores = (pairs["statistic"] - pairs["statistic_official"]).groupby(pairs["model"]).mean()
    rows = []
    for model, of_model in tests.groupby("model"):
        rate = of_model[of_model["test"] == "kupiec"]
        days, exceptions = rate["observations"].sum(), rate["exceptions"].sum()
        rejected = [
            int(((of_model["test"] == test) & (of_model["verdict"] == "reject")).sum())
            for test in ("kupiec", "ljung_box")
        ]
        name = model_name(str(model)) + (", official" if model == data.model else "")
        rows.append((name, days, exceptions, exceptions / days if days else None, *rejected, scores.get(model)))
    fields = [
        Field("Model"),
        Field("Observed", "count"),
        Field("Real exceptions", "count"),
        Field("Rate", "percent"),
        Field("Portfolios failing on rate", "count"),
        Field("Portfolios failing on clustering", "count"),
        Field("Score, less the official model's", "number", 3),
    ]
    note = (
        f"A right model's rate is {percent(1 - data.level)}. The score is the Fissler-Ziegel loss of VaR and expected "
        "shortfall together, and lower is better. It is averaged over the portfolios for which a model has as long "
        "a record as the official one."
    )
    return Table("Models compared, over all portfolios", fields, rows, note)
