"""A document as one HTML file that fetches nothing and runs no script."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from ... import __version__
from ..charts import svg
from ..document import SYMBOLS, SYNTHETIC, TONES, TYPED, Chart, Document


@dataclass(frozen=True)
class Shelf:
    """A table of an index: for each date and title, its files by label."""

    title: str
    entries: Mapping[tuple[str, str], Mapping[str, str]]
    folded: bool = False


def render_html(document: Document) -> bytes:
    return _environment().get_template("report.html").render(document=document).encode()


def render_index(
    title: str, owner: str, synthetic: bool, shelves: Sequence[Shelf], cautions: Sequence[str] = ()
) -> bytes:
    """A page of links to files in its own folder and below."""
    template = _environment().get_template("index.html")
    return template.render(title=title, owner=owner, synthetic=synthetic, shelves=shelves, cautions=cautions).encode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(str(__package__)),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        version=__version__,
        synthetic_words=SYNTHETIC,
        symbols=SYMBOLS,
        tone_of=lambda verdict: TONES.get(verdict, "neutral"),
        kind_of=lambda block: type(block).__name__,
        image_of=_image,
        parts_of=lambda prose: re.split(f"({TYPED})", prose),
    )
    return environment


def _image(chart: Chart) -> str:
    """As an image, a chart's ids cannot clash with another's, and its text cannot become markup."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg(chart.figure)).decode()}"
