"""CDS values, curves and calendars. Pure."""
