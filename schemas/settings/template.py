"""The commented `spreadrisk.toml` that `init` writes, made from the settings' own descriptions."""

import json
import textwrap
from datetime import date

from .root import Settings
from .section import Section

_HEADER = "# Settings of a spreadrisk workspace. A setting that is left out takes its default.\n"

_EXAMPLES = {
    "aliases": '[aliases]\n# "BANK OF AMERICA" = "BAC"',
    "files": '# [[files]]\n# pattern = "france_*.csv"\n# name = "FRANCE"\n# unit = "bp"\n# tenor = "5Y"\n'
    '# date_order = "dmy"',
    "spreads": '# [[spreads]]\n# name = "BAA_OVER_10Y"\n# corporate = "DBAA"\n# government = ["DGS10"]',
    "stress_scenarios": '# [[stress_scenarios]]\n# id = "banks"\n# title = "Banking crisis"\n'
    '# shocks = [{ shift_bp = 50 }, { sector = "Financials", change_pct = 200 }, { name = "ACME", default = true }]',
}


def settings_text(settings: Settings) -> str:
    blocks = [_HEADER]
    for name, field in Settings.model_fields.items():
        value = getattr(settings, name)
        if isinstance(value, Section):
            blocks.append(_section(name, value))
        else:
            blocks.append(f"{_comment(field.description)}{_EXAMPLES[name]}\n")
    return "\n".join(blocks)


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple | list):
        return "[" + ", ".join(toml_value(item) for item in value) + "]"
    return value.isoformat() if isinstance(value, date) else json.dumps(value)


def _section(name: str, section: Section) -> str:
    text = f"{_comment(type(section).__doc__)}[{name}]\n"
    for key, field in type(section).model_fields.items():
        text += f"{_comment(field.description)}{key} = {toml_value(getattr(section, key))}\n"
    return text


def _comment(description: str | None) -> str:
    return "".join(f"# {line}\n" for line in textwrap.wrap(" ".join((description or "").split()), 118))
