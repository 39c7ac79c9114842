"""Models compared on random portfolios, after section 6.2 of Cont and Kan (2011)."""
