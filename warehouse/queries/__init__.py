"""Read-only queries, a module to a subject."""
