"""The order of stages, and the schedule."""
