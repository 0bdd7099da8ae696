"""A document as one HTML file that needs nothing else and runs no script."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined

from crewiis.charts.surface import LIGHT
from crewiis.report.blocks import Document


def to_html(document: Document) -> bytes:
    """Fill in the page. Everything is escaped, and the pictures are inside it."""
    environment = Environment(
        loader=PackageLoader("crewiis.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    page = environment.get_template("page.html.jinja").render(document=document, palette=LIGHT)
    return page.encode(errors="replace")
