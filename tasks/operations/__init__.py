"""Creating a workspace, verifying a run, and alerts."""
