"""What every stage runs on: freshness, batches, workers and the record of a run."""
