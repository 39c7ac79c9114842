"""Files of each input table that break each rule of its contract, among rows that are good."""

from .workspaces import Files

_QUOTES = """date,name,tenor,spread_bp,recovery,currency,seniority,clause
2021-09-27,ZULU,5Y,100,0.4,USD,SNRFOR,XR
2021-09-27,ZULU,5Y,100,0.4,USD,SNRFOR,XR
2021-09-28,ZULU,5Y,101,0.4,USD,SNRFOR,XR
2021-09-28,ZULU,5Y,102,0.4,USD,SNRFOR,XR
2021-09-29,ZULU,60M,103,0.4,usd,senior,XR
2021-09-30,ZULU,5Y,9000,0.4,USD,SNRFOR,XR
2021-09-30,ZULU,10Y,500,0.4,USD,SNRFOR,XR
2021-02-30,ZULU,5Y,100,0.4,USD,SNRFOR,XR
,ZULU,5Y,100,0.4,USD,SNRFOR,XR
2021-09-01,,5Y,100,0.4,USD,SNRFOR,XR
2021-09-02,ZULU,soon,100,0.4,USD,SNRFOR,XR
2021-09-03,ZULU,2W,100,0.4,USD,SNRFOR,XR
2021-09-06,ZULU,5Y,0,0.4,USD,SNRFOR,XR
2021-09-07,ZULU,5Y,-12,0.4,USD,SNRFOR,XR
2021-09-08,ZULU,5Y,2000000,0.4,USD,SNRFOR,XR
2021-09-09,ZULU,5Y,see note,0.4,USD,SNRFOR,XR
2021-09-10,ZULU,5Y,#N/A N/A,0.4,USD,SNRFOR,XR
2021-09-13,ZULU,5Y,inf,0.4,USD,SNRFOR,XR
2021-09-14,ZULU,5Y,100,1,USD,SNRFOR,XR
2021-09-15,ZULU,5Y,100,-0.1,USD,SNRFOR,XR
2021-09-16,ZULU,5Y,100,0.4,DOLLARS,SNRFOR,XR
2021-09-17,ZULU,5Y,100,0.4,USD,middling,XR
2021-09-20,ZULU,5Y,100,0.4,USD,SNRFOR,XR,extra
2021-09-21,,never,-1,2,DOLLARS,middling,XR
2021-09-22,ZULU,5Y,-5,0.4,USD,SNRFOR,XR
2021-09-22,ZULU,5Y,99,0.4,USD,SNRFOR,XR
2021-09-23,ZULU,5Y,99,0.4,USD,SNRFOR,XR
"""
_POSITIONS = """\
portfolio,position_id,instrument,name,isin,side,notional,currency,maturity,coupon_bp,duration,rating,covered
good,a,cds,ALFA,,sell,1000000,USD,5Y,,,,
good,,cds,ALFA,,sell,1000000,USD,5Y,,,,
good,,cds,ALFA,,sell,1000000,USD,5Y,,,,
repeated,a,cds,ALFA,,sell,1000000,USD,5Y,,,,
repeated,a,cds,ALFA,,sell,1000000,USD,5Y,,,,
conflict,a,cds,ALFA,,sell,1000000,USD,5Y,,,,
conflict,a,cds,ALFA,,buy,2000000,USD,5Y,,,,
long cds,a,cds,ALFA,,long,1000000,USD,5Y,,,,
sold bond,a,bond,ALFA,,sell,1000000,USD,5Y,,,,
no side,a,cds,ALFA,,,1000000,USD,5Y,,,,
odd side,a,cds,ALFA,,both,1000000,USD,5Y,,,,
no name,a,cds,,,sell,1000000,USD,5Y,,,,
no currency,a,cds,ALFA,,sell,1000000,,5Y,,,,
no maturity,a,cds,ALFA,,sell,1000000,USD,,,,,
odd maturity,a,cds,ALFA,,sell,1000000,USD,someday,,,,
weeks,a,cds,ALFA,,sell,1000000,USD,2W,,,,
no issuer,a,bond,,,long,1000000,USD,5Y,,,,
no bond currency,a,bond,ALFA,,long,1000000,,5Y,,,,
swap,a,swaption,ALFA,,buy,1000000,USD,5Y,,,,
no instrument,a,,ALFA,,buy,1000000,USD,5Y,,,,
negative,a,cds,ALFA,,sell,-1000000,USD,5Y,,,,
no notional,a,cds,ALFA,,sell,,USD,5Y,,,,
coupon,a,cds,ALFA,,sell,1000000,USD,5Y,-100,,,
duration,a,bond,ALFA,,long,1000000,USD,5Y,,-3,,
rating,a,bond,ALFA,,long,1000000,USD,5Y,,,splendid,
covered,a,bond,ALFA,,long,1000000,USD,5Y,,,,maybe
everything,a,cds,,,long,-1,DOLLARS,,-1,,,
everything,a,cds,,,long,-1,DOLLARS,,-1,,,
misspelt,a,cds,ALFFA,,sell,1000000,USD,5Y,,,,
"""
_OTHERS = {
    "entities": """name,date,kind,sector,rating
ZULU,2021-01-04,single_name,Energy,Baa3
ZULU,2021-02-01,company,Energy,A
ZULU,2021-03-01,single_name,Energy,splendid
ZULU,2021-04-01,single_name,Energy,A
ZULU,2021-04-01,single_name,Energy,B
,2021-05-03,single_name,Energy,A
YANKEE,,index,,NR
""",
    "events": """date,name,event,recovery,successor
2021-09-01,YANKEE,default,0.3,
2021-09-02,XRAY,merger,,
2021-09-03,XRAY,succession,,
2021-09-06,XRAY,succession,,XRAY
2021-09-07,XRAY,default,-0.2,
2021-09-08,XRAY,default,0.2,ZULU
2021-09-09,WHISKY,succession,,ZULU
""",
    "rates": """date,currency,tenor,rate_pct,kind
2021-09-01,EUR,1Y,0.5,zero
2021-09-01,EUR,2Y,250,zero
2021-09-01,EUR,3Y,-11,zero
2021-09-01,EUR,long,1,zero
2021-09-01,EUR,5Y,1,forward
2021-09-01,EUR,10Y,1.5,zero
""",
    "fx": """date,base,quote,rate
2021-09-01,EUR,USD,1.18
2021-09-02,EUR,USD,0
2021-09-03,EUR,EUR,1.1
2021-09-06,EURO,USD,1.18
2021-09-07,EUR,,1.18
2021-09-08,EUR,USD,1.19
""",
    "actual": """date,portfolio,pnl,currency
2021-09-28,good,(1200),USD
2021-09-29,good,plenty,USD
2021-09-30,,100,USD
2021-09-30,good,100,USD
""",
    "series": """date,name,value,unit,kind,rating
2021-09-01,SOME,100,bp,spread,BBB
2021-09-02,SOME,100,furlongs,spread,BBB
2021-09-03,SOME,100,bp,mood,BBB
2021-09-06,SOME,,bp,spread,BBB
2021-09-07,SOME,101,bp,spread,BBB
""",
    "default_rates": "year,rating,default_rate_pct\n2020,A,0.1\n2020,BB,101\n2020,B,-1\n2020,good,1\n2020,CCC,20\n",
    "transitions": """name,horizon_years,from_rating,to_rating,probability_pct
m,1,A,A,99
m,1,A,D,1
m,0,BBB,D,1
m,1,BB,D,120
m,1,good,D,1
""",
    "iboxx_usd_underlyings": """Date,ISIN,Ticker,Markit iBoxx Rating,Coupon,Final Maturity,Dirty Index Price,OAS
2021-09-01,XS01,ZULU,A,4,2030-01-01,101,120
2021-09-02,XS01,ZULU,A,-4,2030-01-01,101,120
2021-09-03,XS01,ZULU,A,4,2030-13-45,101,120
2021-09-06,XS01,ZULU,A,4,2030-01-01,0,120
2021-09-07,,ZULU,A,4,2030-01-01,101,120
2021-09-08,XS01,ZULU,A,4,2030-01-01,101,wide
2021-09-09,XS01,ZULU,A,4,2030-01-01,101,120
2021-09-09,XS01,ZULU,A,4,2030-01-01,101,125
2021-09-10,XS01,ZULU,splendid,4,2030-01-01,101,120
""",
}
_REFUSED = {
    "all_bad": "date,name,tenor,spread_bp\n2021-09-01,VICTOR,5Y,-1\n2021-09-02,VICTOR,5Y,-2\n",
    "ambiguous_dates": "date,name,tenor,spread_bp\n03/04/2021,VICTOR,5Y,100\n04/05/2021,VICTOR,5Y,101\n",
    "no_owner": "portfolio,instrument,name,side,notional,currency,maturity\n,cds,ALFA,sell,1,USD,5Y\n",
    "no_side_column": "portfolio,instrument,name,notional,currency,maturity\nx,cds,ALFA,1,USD,5Y\n",
    "unknown_layout": "colour,size\nred,3\nblue,4\n",
    "empty": "",
}


def bad_files() -> Files:
    files = {"quotes": _QUOTES, "positions": _POSITIONS} | _OTHERS | _REFUSED
    return {f"inbox/bad_{name}.csv": text for name, text in files.items()}
