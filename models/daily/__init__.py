"""The daily VaR models, and the filters that they share."""
