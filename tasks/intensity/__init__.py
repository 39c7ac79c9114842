"""The stages of the default-intensity models."""
