"""A document as one HTML file that fetches nothing and runs no script."""

import base64
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from .. import __version__
from .charts import svg
from .document import SYMBOLS, TONES, Chart, Document


def render_html(document: Document) -> bytes:
    return _environment().get_template("report.html").render(document=document).encode()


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
        symbols=SYMBOLS,
        tone_of=lambda verdict: TONES.get(verdict, "neutral"),
        kind_of=lambda block: type(block).__name__,
        image_of=_image,
    )
    return environment


def _image(chart: Chart) -> str:
    """As an image, a chart's ids cannot clash with another's, and its text cannot become markup."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg(chart.figure)).decode()}"
