"""The stress stages."""
