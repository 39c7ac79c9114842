"""A synthetic market with every awkwardness that valuation has a rule for. None of it is real."""

import numpy as np
import pandas as pd

from .workspaces import Files

DAYS = pd.bdate_range("2019-06-03", "2021-09-30")
OUTAGE = "2021-09-24"
"""No quote of any kind arrives on this day."""
GRADES = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")

# Name: five-year spread in bp, sector, rating, country, region.
_ENTITIES = {
    "ALFA": (60, "Financials", "A+", "United States", "North America"),
    "BRAVO": (110, "Energy", "BBB-", "Germany", "Europe"),
    "COBRA": (320, "Technology", "BB", "Japan", "Japan"),
    "DELTA": (90, "Financials", "BBB", "United Kingdom", "Europe"),
    "ECHO": (900, "Media", "CCC", "Brazil", "Latin America"),
    "ITALY": (130, "Government", "BBB", "Italy", "Europe"),
    "BRAZIL": (210, "Government", "BB-", "Brazil", "Latin America"),
    "DOOMED": (700, "Energy", "B", "United States", "North America"),
    "FALLEN": (500, "Energy", "B-", "United States", "North America"),
    "PHOENIX": (400, "Utilities", "BB", "United States", "North America"),
    "OLDCO": (140, "Financials", "BBB", "United States", "North America"),
    "NEW": (170, "Technology", "BBB", "China", "Asia"),
    "STOPS": (100, "Financials", "AA", "France", "Europe"),
    "INVERTED": (300, "Basic Materials", "B", "Canada", "North America"),
    "INDEX": (80, "", "BBB", "", "North America"),
    "INDEX_HY": (380, "", "", "", "Europe"),
}
_WITHOUT_ENTITY = {"BARE": 150, "NORATING": 190, "JUNIOR": 260}
_TENORS = {"ALFA": {"1Y": 0.5, "3Y": 0.8, "5Y": 1, "10Y": 1.3}, "BRAVO": {"3Y": 0.7, "5Y": 1}}
_TENORS |= {"INVERTED": {"1Y": 8, "5Y": 1}}

# ISIN: ticker, rating, spread in bp, maturity, currency, class, sector, seniority, country.
_BONDS = {
    "XS01": ("ALFA", "A", 85, "2026-03-15", "USD", "Corporates", "Financials", "SEN", "United States"),
    "XS02": ("ALFA", "BBB", 190, "2033-03-15", "USD", "Corporates", "Financials", "SUB", "United States"),
    "XS03": ("BRAVO", "BBB", 140, "2028-06-30", "EUR", "Corporates", "Energy", "SEN", "Germany"),
    "XS04": ("BARE", "AAA", 25, "2027-01-20", "EUR", "Covered", "Financials", "SEN", "Germany"),
    "XS05": ("BARE", "BB", 280, "2025-09-01", "USD", "Corporates", "Utilities", "SEN", "Germany"),
    "XS06": ("DOOMED", "B", 750, "2027-05-01", "USD", "Corporates", "Energy", "SEN", "United States"),
    "XS07": ("FALLEN", "B", 560, "2024-05-01", "USD", "Corporates", "Energy", "SEN", "United States"),
    "XS08": ("OLDCO", "BBB", 160, "2045-11-15", "USD", "Corporates", "Financials", "SEN", "United States"),
    "XS09": ("ITALY", "BBB", 120, "2031-08-01", "EUR", "Sovereigns", "Government", "SEN", "Italy"),
    "XS10": ("YOUNG", "BBB", 175, "2030-02-01", "USD", "Corporates", "Health Care", "SEN", "Canada"),
    "XS11": ("QUIET", "A", 95, "2029-02-01", "USD", "Corporates", "Industrials", "SEN", "Japan"),
    "XS12": ("SHORT", "A", 50, "2021-09-28", "USD", "Corporates", "Industrials", "SEN", "United States"),
    "XS13": ("PERPET", "BB", 410, None, "GBP", "Corporates", "Financials", "SUB", "United Kingdom"),
    "XS14": ("SLIDER", "A", 130, "2038-02-01", "USD", "Corporates", "Utilities", "SEN", "United States"),
    "XS15": ("RECENT", "AA", 55, "2028-02-01", "USD", "Corporates", "Technology", "SEN", "United States"),
    "XS16": ("GOLF", "A", 105, "2032-02-01", "USD", "Corporates", "Utilities", "SEN", "United States"),
    "XS17": ("HOTEL", "BBB", 150, "2024-02-01", "USD", "Corporates", "Utilities", "SEN", "United States"),
    "XS18": ("PHOENIX", "BB", 390, "2029-02-01", "USD", "Corporates", "Utilities", "SEN", "United States"),
    "XS19": ("INDIA", "AA", 60, "2026-02-01", "USD", "Corporates", "Technology", "SEN", "United States"),
    "XS20": ("JULIET", "B", 480, "2026-08-01", "USD", "Corporates", "Technology", "SEN", "United States"),
    "XS21": ("KILO", "AAA", 35, "2030-08-01", "USD", "Corporates", "Health Care", "SEN", "United States"),
    "XS22": ("LIMA", "CCC", 1100, "2025-08-01", "USD", "Corporates", "Energy", "SEN", "United States"),
}

_EVENTS = """date,name,event,recovery,successor
2021-03-01,PHOENIX,default,0.5,
2021-09-24,FALLEN,default,,
2021-09-28,DOOMED,default,0.25,
2021-09-29,OLDCO,succession,,DELTA
"""
_TRANSITIONS = """from,AAA,AA,A,BBB,BB,B,CCC,D
AAA,92,8,0,0,0,0,0,0
AA,1,90,9,0,0,0,0,0
A,0,2,92,5.9,0,0,0,0.1
BBB,0,0,4,90,5,0.7,0,0.3
BB,0,0,0,6,84,8,1,1
B,0,0,0,0,6,84,5,5
CCC,0,0,0,0,0,15,55,30
"""
_RATES = """date,currency,tenor,rate_pct,kind
2021-09-01,EUR,6M,-0.5,deposit
2021-09-01,EUR,2Y,-0.4,swap
2021-09-01,EUR,10Y,0.1,swap
2021-09-22,USD,1Y,0.2,zero
2021-09-22,USD,10Y,1.4,zero
2021-09-28,USD,1Y,0.3,par
2021-09-28,USD,5Y,1.0,par
2021-09-28,USD,10Y,1.6,par
"""
_FX = """date,base,quote,rate
2021-09-01,EUR,GBP,0.86
2021-09-01,EUR,USD,1.18
2021-09-27,EUR,USD,1.17
2021-09-29,EUR,USD,1.16
2021-09-28,USD,JPY,111.3
"""


def market_files() -> Files:
    rng = np.random.default_rng(1)
    crisis = (DAYS >= "2020-02-20") & (DAYS <= "2020-03-23")
    common = 0.012 * rng.standard_t(5, len(DAYS)) + 0.035 * crisis
    common[-2] = 0.09  # A day of VaR exceptions.
    default_rates = pd.DataFrame(
        {"year": year, "rating": grade, "default_rate_pct": rate * scale}
        for year, scale in ((2019, 1), (2020, 2))
        for grade, rate in zip(GRADES, (0, 0.05, 0.1, 0.4, 1.5, 4, 15), strict=True)
    )
    return {
        "inbox/quotes.csv": csv(_quotes(common, rng)),
        "inbox/entities.csv": _entities(),
        "inbox/iboxx_underlyings.csv": csv(_bonds(common, rng)),
        "inbox/series.csv": csv(_series(common, rng)),
        "inbox/events.csv": _EVENTS,
        "inbox/rates.csv": _RATES,
        "inbox/fx.csv": _FX,
        "inbox/default_rates.csv": csv(default_rates),
        "inbox/transitions_1y.csv": _TRANSITIONS,
    }


def csv(rows: pd.DataFrame) -> str:
    return rows.to_csv(index=False, float_format="%.4f")


def spread_path(last_bp: float, common: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Log spreads that follow the common moves and noise of their own, and end at `last_bp`."""
    level = (rng.uniform(0.6, 1.2) * common + 0.012 * rng.standard_t(5, len(common))).cumsum()
    return last_bp * np.exp(level - level[-1])


def _quotes(common: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    levels = {name: facts[0] for name, facts in _ENTITIES.items()} | _WITHOUT_ENTITY
    curves = [(name, "USD", "SUBLT2" if name == "JUNIOR" else "SNRFOR", "XR", bp) for name, bp in levels.items()]
    curves += [("ALFA", "USD", "SUBLT2", "XR", 150), ("BRAVO", "EUR", "SNRFOR", "MM", 100)]
    frames = []
    for name, currency, seniority, clause, last_bp in curves:
        path = spread_path(last_bp, common, rng)
        terms = {"name": name, "currency": currency, "seniority": seniority, "clause": clause}
        recovery = 0.2 if seniority == "SUBLT2" else {"BRAZIL": 0.25, "FALLEN": 0.35}.get(name)
        for tenor, ratio in _TENORS.get(name, {"5Y": 1}).items():
            spreads = ratio * path * np.exp(rng.normal(0, 0.004, len(DAYS)))
            frames.append(pd.DataFrame({"date": DAYS, **terms, "tenor": tenor, "spread_bp": spreads}))
            frames[-1]["recovery"] = np.nan if recovery is None else recovery
    rows = pd.concat(frames, ignore_index=True)
    day, name = rows["date"], rows["name"]
    absent = (day == OUTAGE) | (rng.random(len(rows)) < 0.02)
    absent |= (name == "NEW") & (day < "2021-09-27")
    absent |= (name == "STOPS") & (day > "2021-09-10")
    absent |= (name == "COBRA") & day.between("2021-09-27", "2021-09-28")
    absent |= (name == "ALFA") & (rows["tenor"] == "3Y") & (day == "2021-09-29")
    absent |= (name == "DOOMED") & (day >= "2021-09-28")
    absent |= (name == "PHOENIX") & day.between("2021-03-01", "2021-06-01")
    rows.loc[(name == "DELTA") & (day < "2021-01-01"), "name"] = "DELTA BANK PLC"  # Joined by an alias.
    saturday = rows.head(1).assign(date=pd.Timestamp("2021-09-25"), spread_bp=9000.0)
    return pd.concat([rows[~absent], saturday])


def _entities() -> str:
    lines = ["name,date,kind,sector,rating,country,region"]
    for name, (_, *facts) in _ENTITIES.items():
        lines.append(",".join([name, "2019-01-01", "index" if name.startswith("INDEX") else "single_name", *facts]))
    lines += ["BRAVO,2021-09-29,single_name,,BB+,,", "JUNIOR,2019-01-01,single_name,,BB,,"]
    lines += ["JUNIOR,2021-09-30,single_name,,WR,,"]
    lines += ["PRIVATE,2019-01-01,single_name,Utilities,A-,Norway,Europe"]
    return "\n".join(lines) + "\n"


def _bonds(common: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    frames = []
    for isin, (ticker, rating, last_bp, maturity, currency, kind, sector, seniority, country) in _BONDS.items():
        spreads = spread_path(last_bp, common, rng)
        years = (pd.Timestamp(maturity or "2027-01-01") - DAYS).days.to_numpy() / 365.25
        duration = np.maximum(years, 0.01) ** 0.85
        columns = {
            "Date": DAYS,
            "ISIN": isin,
            "Ticker": ticker,
            "Issuer": f"{ticker.title()} Holdings",
            "Issuer Country": country,
            "Level 0": currency,
            "Level 1": kind,
            "Level 2": sector,
            "Seniority Level 1": seniority,
            "Markit iBoxx Rating": np.where((isin == "XS14") & (DAYS >= "2021-09-28"), "BB", rating),
            "Coupon": 2 + last_bp / 100,
            "Final Maturity": maturity,
            "Expected Remaining Life": np.maximum(years, 0) if isin in ("XS02", "XS13") else np.nan,
            "Dirty Index Price": (30 if isin == "XS22" else 103) * np.exp(-duration * (spreads - last_bp) / 1e4),
            "Annual Modified Duration": duration,
            "Annual Benchmark Spread": spreads,
        }
        frames.append(pd.DataFrame(columns)[years > 0])
    rows = pd.concat(frames, ignore_index=True)
    day, isin = rows["Date"], rows["ISIN"]
    absent = (day == OUTAGE) | (rng.random(len(rows)) < 0.02)
    absent |= (isin == "XS10") & (day < "2021-08-16")
    absent |= (isin == "XS15") & (day < "2020-07-01")
    absent |= (isin == "XS11") & (day > "2021-09-10")
    absent |= isin.isin(["XS03", "XS13"]) & (day == "2021-09-28")
    absent |= (isin == "XS06") & (day >= "2021-09-28")
    return rows[~absent]


def _series(common: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Daily index spreads, which drive bonds, and long monthly ones, which give the one-year stress."""
    months = pd.date_range(end=DAYS[-1], periods=200, freq="ME")
    frames = [
        pd.DataFrame({"date": DAYS, "name": f"DAILY_{rating}", "value": spread_path(bp, common, rng), "rating": rating})
        for rating, bp in (("IG", 110), ("HY", 400), ("BB", 290))
    ]
    for rating, bp in (("A", 100), ("BBB", 180)):
        values = spread_path(bp, 0.06 * rng.standard_t(5, len(months)), rng)
        frames.append(pd.DataFrame({"date": months, "name": f"MONTHLY_{rating}", "value": values, "rating": rating}))
    rows = pd.concat(frames)
    return rows[rows["date"] != OUTAGE].assign(unit="bp", kind="spread")
