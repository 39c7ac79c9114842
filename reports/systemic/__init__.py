"""The systemic risk report."""
