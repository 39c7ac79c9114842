"""The base of every group of settings."""

from typing import Any

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Frozen, and strict about names. A field's docstring becomes its comment in `spreadrisk.toml`."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False)


def ascending(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """The validator of a list whose order and repeats mean nothing, so that they cannot outdate a result."""
    return tuple(sorted(set(values)))
