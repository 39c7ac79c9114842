"""What a report says of stored results that are out of date."""

OUTDATED = {
    "correction": "rest on inputs that have since been corrected",
    "new data": "were computed before some of their data arrived",
    "settings": "were computed under settings other than the present ones, or by an earlier release's method",
}
"""By the state that `Plan.states` gives them."""
