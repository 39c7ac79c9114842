"""Made-up ratings, sectors and transitions for the capital measures."""

TRANSITIONS = """from,AAA,AA,A,BBB,BB,B,CCC,D
AAA,92,8,0,0,0,0,0,0
AA,1,90,9,0,0,0,0,0
A,0,2,92,5.9,0,0,0,0.1
BBB,0,0,4,90,5,0.7,0,0.3
BB,0,0,0,6,84,8,1,1
B,0,0,0,0,6,84,5,5
CCC,0,0,0,0,0,15,55,30
"""
_SECTORS = ("Financials", "Energy", "Technology")


def entities(names):
    """Rated A, BBB and BB in the order of the names, which is that of their starting spreads."""
    rows = (
        f"{name},single_name,{_SECTORS[n % 3]},{('A', 'BBB', 'BB')[3 * n // len(names)]}\n"
        for n, name in enumerate(names)
    )
    return "name,kind,sector,rating\n" + "".join(rows)
