"""The capital report's account of its method, parameters and notices."""

import pandas as pd

from ...schemas.settings.bond import BUCKETS, GRADES
from ..document import Block, Field, Paragraph, Section, Table, listed
from .data import CapitalData, notice_blocks

METHOD = "Method and parameters"


def method_section(data: CapitalData) -> Section:
    blocks: list[Block] = [*_method(data), *_parameters(data.parameters)] if len(data.parameters) else []
    return Section(METHOD, [*blocks, *notice_blocks("Assumptions, fallbacks and failures", data.notices)])


def _method(data: CapitalData) -> list[Block]:
    settings, integrated = data.settings, data.settings.integrated
    whole = data.parameters[data.parameters["name"] == "(all)"].set_index("parameter")["value"].to_dict()
    degrees = whole.get("degrees_of_freedom")
    copula = f"a t copula with {degrees:.3g} degrees of freedom" if degrees else "a Gaussian copula"
    base = "face" if settings.bonds.recovery_of == "face" else "market value"
    method = [
        f"The model is that of Zhao (2011): lognormal spreads joined by {copula}, in which an issuer defaults when its "
        f"spread passes a boundary set by its default rate. A bond recovers {settings.market.recovery:.0%} of {base}"
        + (" on average, and less in bad years." if integrated.recovery_sensitivity else "."),
        "Positions in one issuer default together."
        if integrated.issuers_default_together
        else "Each position defaults alone.",
        "Ratings migrate." if integrated.migration else "Ratings do not migrate.",
        f"{integrated.paths:,} years were simulated{', with importance sampling' * integrated.importance_sampling}.",
        "Positions are held constant. Carry, interest rates and exchange rates are left out.",
    ]
    given = {
        "volatilities": list(integrated.volatility_pct),
        "correlations": list(integrated.correlation),
        "default rates": list(integrated.default_rate_pct),
        "mean spreads": list(integrated.mean_spread_bp),
    }
    sources = [f"The settings give the {what} of {listed(grades)}." for what, grades in given.items() if grades]
    if whole["bonds"]:
        sources.insert(0, f"Spreads are calibrated on {whole['bonds']:,.0f} bonds over {whole['days']:,.0f} days.")
    if len(integrated.default_rate_pct) < len(GRADES):
        years = " to ".join(map(str, integrated.default_years)) or "every year known on this date"
        sources.append(f"A loaded table of default rates counts with its mean over {years}.")
    return [Paragraph(" ".join(method)), Paragraph(" ".join(sources))]


def _parameters(parameters: pd.DataFrame) -> list[Block]:
    def values(parameter: str) -> dict[str, float]:
        return dict(parameters.loc[parameters["parameter"] == parameter, ["name", "value"]].itertuples(index=False))

    def borrowed(parameter: str, words: str) -> str:
        proxied = parameters[(parameters["parameter"] == parameter) & (parameters["status"] == "proxied")]
        return f"{words}: {listed(proxied['name'].tolist(), 35)}." if len(proxied) else ""

    def by_bucket(parameter: str, caption: str, note: str = "") -> Table:
        by_bucket = values(parameter)
        rows = [(grade, *(by_bucket.get(f"{grade} {bucket}") for bucket in BUCKETS)) for grade in GRADES]
        fields = [Field(bucket.replace("Y+", "+Y").replace("Y", " years"), "number", 1) for bucket in BUCKETS]
        return Table(caption, [Field("Rating"), *fields], rows, note, folded=True)

    pairs, rates = values("correlation"), values("default_rate_pct")
    matrix = [(a, *(pairs.get(f"{a}/{b}", pairs.get(f"{b}/{a}")) for b in GRADES)) for a in GRADES]
    return [
        by_bucket(
            "volatility_pct", "Yearly volatility of log spread, %", borrowed("volatility_pct", "From the nearest")
        ),
        *([by_bucket("mean_spread_bp", "Mean spread, bp")] if len(values("bonds")) > 1 else []),
        Table(
            "Correlation of two issuers",
            [Field("Rating"), *(Field(grade, "percent") for grade in GRADES)],
            matrix,
            borrowed("correlation", "Not known directly"),
            folded=True,
        ),
        Table(
            "One-year default rates, %",
            [Field(grade, "number", 3) for grade in GRADES],
            [[rates.get(grade) for grade in GRADES]],
            borrowed("default_rate_pct", "From the transition matrix"),
            folded=True,
        ),
    ]
