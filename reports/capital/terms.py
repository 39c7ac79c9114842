"""What the capital report says of each regime's method and limits."""

from ...schemas.rules.capital_measures import BASEL, INTERNAL, MARGIN, SOLVENCY, STANDARDISED
from ...schemas.settings.capital import CapitalSettings
from ...schemas.settings.root import Settings
from ..model_names import MODEL_NAMES

LEFT_OUT = {
    BASEL: "other risk classes, securitisations and correlation trading.",
    INTERNAL: "other risk classes, the charge for non-modellable risk factors, the surcharge on amber desks, and the "
    "transitional relief of the EU. Every spread is taken as modellable, and every desk as eligible.",
    STANDARDISED: "other risk classes, vega, curvature, securitisations and the residual risk add-on. The weights are "
    "the Basel Committee's; those of the EU differ.",
    SOLVENCY: "securitisations, collateral, guarantees, infrastructure, the matching adjustment, liabilities, "
    "concentration risk and diversification with other modules.",
    MARGIN: "a clearing house's additions for jump to default, liquidity, concentration and wrong-way risk.",
}


def model_title(model: str) -> str:
    """Of a figure's `model`, which starts with the official model's id if the figure rests on its VaR."""
    first, joint, rest = model.partition(" and ")
    return MODEL_NAMES.get(first, first.capitalize()) + joint + rest


def method(regime: str, settings: Settings) -> str:
    capital = settings.capital
    simulation = (
        "simulated with global, regional and industry factors on positions held constant for a year, with a recovery "
        "that falls in bad years"
    )
    return {
        BASEL: "Capital is the larger of the latest VaR and a multiple of its 60-day mean, plus the same for stressed "
        f"VaR. The multiple is {capital.basel_multiplier:g} plus the backtest's plus factor, for which a day without "
        "data counts as an exception. Stressed VaR takes each portfolio's own worst twelve months, equally weighted. "
        f"The incremental risk charge is the 99.9% loss from default and migration, {simulation}; its capital is the "
        f"larger of the latest figure and its {capital.irc_mean_weeks}-week mean (note 1).",
        INTERNAL: "Expected shortfall (ES) is at 97.5%, on overlapping ten-day moves, lengthened to each spread's "
        "liquidity horizon. It is calibrated to each portfolio's own worst twelve months. Capital is the larger of the "
        "latest figure and a multiple of its 60-day mean. The default risk charge is the 99.9% loss from default, "
        f"{simulation}; its capital is the larger of the latest figure and its 12-week mean.",
        STANDARDISED: "Delta weights each issuer's sensitivity by sector and rating, and is the largest of three "
        "correlation scenarios. The default risk charge weights each obligor's net jump to default by its rating "
        "(note 2).",
        SOLVENCY: "A bond loses a share of its value that is set by its rating and duration. Credit derivatives are "
        "revalued together as spreads widen by rating, and as they fall by 75%; the larger loss counts (notes 3 to 5).",
        MARGIN: f"Margin is the {capital.margin_days}-day {100 * capital.margin_level:g}% VaR of the latest twelve "
        "months, equally weighted. At least one of three options must be added: a buffer of "
        f"{capital.margin_buffer:.0%}, which absorbs a rise for {capital.margin_buffer_days} days; a weight of "
        f"{capital.margin_stress_weight:.0%} on the worst "
        "twelve months; or a floor from ten years of history. The options are shown before the cap on offsets.",
    }[regime]


def footnotes(settings: CapitalSettings) -> list[str]:
    return [
        f"Note 1. The incremental risk charge is averaged over {settings.irc_mean_weeks} weeks. This is a setting.",
        "Note 2. Paragraph numbers within MAR21 and MAR22, and the lower weight of the best covered bonds, which is "
        f"{'' if settings.covered_aa_relief else 'not '}applied. The weight is a setting.",
        f"Note 3. Iceland, Liechtenstein and Norway {'' if settings.eea_as_member_states else 'do not '}count as "
        "Member States. This is a setting.",
        f"Note 4. Member States' local governments {'' if settings.local_authorities_as_step_2 else 'do not '}count as "
        "sovereigns of step 2. This is a setting.",
        "Note 5. The table for other sovereigns is taken as unchanged since 2019, and all the tables as unchanged by "
        "the review that applies from 30 January 2027.",
    ]
