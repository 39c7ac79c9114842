"""The thirteen stylised properties of CDS spreads in section 3 of Cont and Kan (2011)."""
