"""A cell's text to a date, a number or a market term."""
