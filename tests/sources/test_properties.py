import csv
import io
from datetime import date

from hypothesis import example, given, settings
from hypothesis import strategies as st

from spreadrisk.schemas.errors import InputError
from spreadrisk.schemas.settings.ingest import IngestSettings
from spreadrisk.sources.formats.delimited import split_with_arrow, split_with_csv

HEADER = ["date", "name", "tenor", "spread_bp"]
QUOTES = st.dictionaries(
    st.tuples(st.dates(date(1990, 1, 1), date(2025, 12, 31)), st.sampled_from(["A", "B; C", 'D, "E"', "Éf"])),
    st.integers(500, 5_000_000),
    min_size=1,
    max_size=12,
)


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


@settings(max_examples=120)
@given(
    quotes=QUOTES,
    delimiter=st.sampled_from(",;\t|"),
    day_format=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y", "%Y%m%d"]),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_a_file_is_read_rightly_or_refused_for_its_dates(
    new_files, quotes, delimiter, day_format, marks, encoding, quoting
):
    spelling = str.maketrans(dict(zip(",.", marks, strict=True)))
    rows = [[f"{d:{day_format}}", name, "5Y", f"{n / 100:,.2f}".translate(spelling)] for (d, name), n in quotes.items()]
    content = written([HEADER, *rows], delimiter=delimiter, quoting=quoting).encode(encoding)
    try:
        outcome = new_files().rows(content, "date name spread_bp")
    except InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert "date_order" in outcome
    else:
        assert outcome == [(str(day), name, cents / 100) for (day, name), cents in quotes.items()]


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["2024-01-15", "2024-01-16", "2024-13-01", ""]),
            st.sampled_from(["A", "B", ""]),
            st.sampled_from(["5Y", "60M", "x"]),
            st.sampled_from(["10", "10.0", "11", "-1", "?", ""]),
        ),
        max_size=25,
    )
)
def test_every_row_is_stored_quarantined_or_a_duplicate(new_files, rows):
    rows = [("2024-01-15", "FIRST", "5Y", "10"), *rows]
    parsed = new_files().read(written([HEADER, *rows]), limits={"max_bad_share": 1})
    lines = [*parsed.tables["quotes"]["line"], *parsed.quarantine["line"]]
    assert len(set(lines)) == len(lines) == len(rows) - parsed.duplicates["quotes"]


@settings(max_examples=300)
@given(st.text('ab1,,,"\n\n ', min_size=1, max_size=30))
@example('a,b\n\n1\n1,2,3\n"x,y",2')
def test_the_fast_split_agrees_with_the_csv_module(text):
    def rows(split):
        cells = zip(*(column.to_pylist() for column in split[0]), strict=True)
        trimmed = ("|".join(cell.strip() for cell in row).rstrip("|") for row in cells)
        return list(zip(split[1].tolist(), trimmed, strict=True))

    if fast := split_with_arrow(text.encode(), ",", 2, "file", IngestSettings()):
        assert rows(fast) == rows(split_with_csv(text.encode(), ",", "file", IngestSettings()))


SAMPLES = [
    "date,name,tenor,spread_bp\n2024-01-15,A,5Y,10\n2024-01-16,A,5Y,11\n",
    "portfolio,instrument,name,side,notional,currency,maturity\nb,cds,A,buy,1,USD,5Y\nb,cds,B,buy,1,USD,2029-06-20\n",
    "Date,Ticker,Spread1y,Spread5y,Sector\n15-Jan-24,A,1%,2%,Energy\n16-Jan-24,A,1%,,Energy\n",
    "DATE,DGS10,DEXUSEU\n2024-01-15,4.1,1.09\n2024-01-16,.,1.08\n",
    "date,name,value,unit\n2024-01-01,X,1,bp\n2024-02-01,X,2,bp\n",
    "Year;Aaa;Baa;B\n2008;0;0,5;2\n2009;0;0,9;7\n",
    ",A CDS USD SR 5Y D14 Corp\nDates,PX_LAST\n2024-01-15,100\n2024-01-16,101\n",
]


@settings(max_examples=250)
@given(st.sampled_from(SAMPLES), st.integers(0, 120), st.integers(0, 25), st.text(',;"\n .-%09xé\0', max_size=4))
def test_damage_is_never_met_by_accident(new_files, sample, start, length, inserted):
    start %= len(sample)
    accident = None
    try:
        new_files().read(sample[:start] + inserted + sample[start + length :])
    except InputError as error:
        accident = error.__cause__
    assert accident is None
