"""The measures of the view `capital`: what each is called, and the rule that it follows."""

from typing import NamedTuple

BASEL, INTERNAL, STANDARDISED = "Basel 2.5", "FRTB internal models", "FRTB standardised approach"
SOLVENCY, MARGIN = "Solvency II standard formula", "Clearing margin"
PEAK_TO_TROUGH = "_peak_to_trough"


class Measure(NamedTuple):
    regime: str
    title: str
    reference: str


_EMIR, _DELEGATED = "Regulation 153/2013, Art.", "Regulation 2015/35, Art."
MARGINS = {
    "margin": Measure(MARGIN, "Margin", f"{_EMIR} 24-26"),
    "margin_buffered": Measure(MARGIN, "Margin with a buffer", f"{_EMIR} 28(a)"),
    "margin_stress_weighted": Measure(MARGIN, "Margin weighted to stress", f"{_EMIR} 28(b)"),
    "margin_floored": Measure(MARGIN, "Margin with a long-run floor", f"{_EMIR} 28(c)"),
}
MEASURES = {
    "basel25_capital": Measure(BASEL, "Capital for VaR and stressed VaR", "CRR Art. 364-366"),
    "basel25_irc_capital": Measure(BASEL, "Capital for incremental risk", "CRR Art. 364"),
    "basel25_var": Measure(BASEL, "VaR", "CRR Art. 365"),
    "basel25_stressed_var": Measure(BASEL, "Stressed VaR", "CRR Art. 365"),
    "basel25_irc": Measure(BASEL, "Incremental risk charge", "CRR Art. 372-376"),
    "frtb_ima_capital": Measure(INTERNAL, "Capital for modellable spread risk", "MAR33.41-42"),
    "frtb_ima_drc_capital": Measure(INTERNAL, "Capital for default risk", "MAR33.20-24"),
    "frtb_ima_es": Measure(INTERNAL, "Current ES", "MAR33.3-4, 33.12"),
    "frtb_ima_reduced_es": Measure(INTERNAL, "Current ES of the reduced set", "MAR33.5-6"),
    "frtb_ima_stressed_es": Measure(INTERNAL, "Stressed ES of the reduced set", "MAR33.5-7"),
    "frtb_ima_imcc": Measure(INTERNAL, "ES calibrated to stress (IMCC)", "MAR33.6, 33.15"),
    "frtb_ima_drc": Measure(INTERNAL, "Modelled default risk charge", "MAR33.20-24, 33.31"),
    "frtb_sa_capital": Measure(STANDARDISED, "Capital for spread delta and default", "MAR21, MAR22"),
    "frtb_sa_delta": Measure(STANDARDISED, "Credit-spread delta", "MAR21.4-7, 21.51-57"),
    "frtb_sa_drc": Measure(STANDARDISED, "Standardised default risk charge", "MAR22.11-26"),
    "solvency2_spread": Measure(SOLVENCY, "Capital for spread risk", f"{_DELEGATED} 175"),
    "solvency2_spread_bonds": Measure(SOLVENCY, "Charge on bonds", f"{_DELEGATED} 176, 180"),
    "solvency2_spread_derivatives": Measure(SOLVENCY, "Charge on credit derivatives", f"{_DELEGATED} 179"),
    **MARGINS,
    "margin_offset_capped": Measure(MARGIN, "Margin with capped offsets", f"{_EMIR} 27(4)"),
    **{
        name + PEAK_TO_TROUGH: Measure(MARGIN, f"{measure.title}, peak to trough", f"{_EMIR} 28")
        for name, measure in MARGINS.items()
    },
}
