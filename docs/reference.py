"""Writes the two reference pages from the declarations in `schemas/`. Run by `make docs`; a test keeps them current."""

from pathlib import Path

from spreadrisk.schemas.notices import NoticeKind
from spreadrisk.schemas.settings.root import Settings, section_type
from spreadrisk.schemas.settings.section import Section
from spreadrisk.schemas.settings.template import toml_value
from spreadrisk.schemas.tables.catalogue import RESULTS
from spreadrisk.schemas.tables.declaration import Table
from spreadrisk.schemas.tables.inputs import INPUTS, QUARANTINE
from spreadrisk.schemas.tables.lineage import LINEAGE

_LINEAGE_VIEWS = ("loads", "runs", "decisions", "comments", "reports", "alerts")
_VIEW_EXTRAS = {
    "runs": "The view adds `status` (completed, partial, failed, interrupted, or unfinished while no end is recorded), "
    "`message` and `ended_at`.",
    "rates": "The view has one curve for each date and currency, so its key is date, currency and tenor. `rate_curves` "
    "has every curve, and `whole`, which is false for rates too few to be used as one.",
    "decisions": "The view adds `decided_at` and `decided_by`.",
    "alerts": "The view shows each alert's latest try.",
}

_SETTINGS = """\
# Settings

`spreadrisk init` writes `spreadrisk.toml` with all of these. A setting that is left out takes its default, and one that
is mistyped is refused with the nearest valid name. Each run records the settings that it used.
"""

_DICTIONARY = """\
# Data dictionary

Query the views with `spreadrisk sql`, with the [Python API](api.md), or in `snapshot.duckdb` with any DuckDB client.

| Schema | Holds |
|---|---|
| `main` | The views below: the current version of each row, one row for each key |
| `versions` | Every version of each input and result, as `versions.quotes` or `versions.forecasts` |
| `first_reported` | Each result as it was first stored, as `first_reported.forecasts` |
| `store` | The tables themselves. They are internal, and may change with a migration |

Input views also have `load_id` and `line`, which lead to the file. Result views also have `run_id`. Key columns are in
bold. Losses, VaR and ES are positive amounts, P&L is signed, and a `level` is a fraction.
"""


def settings_page() -> str:
    parts = [_SETTINGS]
    for name, field in Settings.model_fields.items():
        section = section_type(field.annotation)
        single = section is field.annotation
        heading = f"[[{name}]]" if section and not single else f"[{name}]"
        parts.append(f"## `{heading}`\n\n{_line(section.__doc__ if single else field.description)}\n")
        if section:
            parts.append("| Setting | Default | Meaning |\n|---|---|---|\n" + "".join(_setting_rows(section)))
    return "\n".join(parts)


def dictionary_page() -> str:
    groups = {
        "Inputs": [*INPUTS.values(), QUARANTINE],
        "Results": list(RESULTS.values()),
        "Lineage": [LINEAGE[name] for name in _LINEAGE_VIEWS],
    }
    parts = [_DICTIONARY]
    for title, tables in groups.items():
        parts += [f"## {title}\n", *map(_table, tables)]
    kinds = "".join(f"| `{kind}` | {kind.meaning} |\n" for kind in NoticeKind)
    parts.append(f"## Kinds of notice\n\n| `notices.kind` | Meaning |\n|---|---|\n{kinds}")
    return "\n".join(parts)


def _setting_rows(section: type[Section], prefix: str = ""):
    for name, field in section.model_fields.items():
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        inner = section_type(field.annotation)
        shown = "" if default is None or inner else f"`{toml_value(default)}`"
        yield f"| `{prefix}{name}` | {shown} | {_line(field.description)} |\n"
        if inner:
            yield from _setting_rows(inner, f"{prefix}{name}.")


def _table(table: Table) -> str:
    rows = "".join(
        f"| {f'**{each.name}**' if each.name in table.key else each.name} | {each.type} | {_line(each.description)} |\n"
        for each in table.columns
    )
    about = f"{table.description}. {_VIEW_EXTRAS.get(table.name, '')}".strip()
    return f"### `{table.name}`\n\n{about}\n\n| Column | Type | Meaning |\n|---|---|---|\n{rows}"


def _line(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", "\\|")


PAGES = {"settings.md": settings_page, "data-dictionary.md": dictionary_page}

if __name__ == "__main__":
    for file_name, page in PAGES.items():
        Path(__file__).with_name(file_name).write_text(page(), encoding="utf-8")
