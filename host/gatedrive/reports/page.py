"""One offline HTML file: a template from `templates/`, with plots inlined as SVG."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from gatedrive.output import writing
from gatefw import VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_page(path: Path, template: str, **values: Any) -> None:
    """Fill a template that extends page.html, which needs `title`, and `verdict` or `passed`."""
    environment = Environment(
        loader=PackageLoader("gatedrive.reports"), autoescape=True, undefined=StrictUndefined
    )
    text = environment.get_template(template).render(version=VERSION, **values)
    with writing(path) as file:
        file.write(text)


def new_figure(height_inch: float, width_inch: float = 10) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width_inch, height_inch), layout="constrained")


def inline_svg(figure: "Figure") -> Markup:
    from matplotlib import rc_context
    from matplotlib.text import Text

    for label in figure.findobj(Text):
        if "mathdefault" not in label.get_text():
            label.set_parse_math(False)  # a dollar sign in a user's title is no formula
    buffer = io.StringIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "gatedrive"}):
        nothing = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(buffer, format="svg", metadata=nothing)
    text = buffer.getvalue()
    return Markup(text[text.index("<svg") :])
