"""Sphinx's settings. build.py gathers the pages and runs it."""

import re
from typing import Any

from gr_hqam import __version__

project = "gr-hqam"
release = __version__
copyright = "the gr-hqam maintainers, under GPL-3.0-or-later"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
myst_enable_extensions = ["deflist", "html_image"]
myst_heading_anchors = 4
# It would turn the two hyphens of an option into a dash.
smartquotes = False

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_preserve_defaults = True
autodoc_inherit_docstrings = False
napoleon_use_ivar = True
python_use_unqualified_type_names = True

html_theme = "furo"
html_title = f"gr-hqam {__version__}"
html_copy_source = False
html_static_path = ["style.css"]
html_css_files = ["style.css"]
copybutton_exclude = ".gp, .go"


def escape_formulas(app: Any, what: str, name: str, value: Any, _: Any, lines: list[str]) -> None:
    """Docstrings are plain text, in which |h| is a magnitude and not a substitution."""
    in_example = False
    for number, line in enumerate(lines):
        in_example = bool(line.strip()) and (in_example or line.lstrip().startswith(">>>"))
        if not in_example:
            lines[number] = re.sub(r"(`+[^`]*`+)|\|", lambda found: found[1] or r"\|", line)


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", escape_formulas)
