"""Sphinx settings. The tutorials, the catalogue and the API reference are written at each build."""

import sys
from pathlib import Path

import pmlindley

sys.path.insert(0, str(Path(__file__).parent))
from five_families import draw_five_families
from generate import write_pages

project, release = "pmlindley", pmlindley.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",  # copies MathJax and its fonts in, so that no page needs a network
    "sphinx_copybutton",
]
default_role = "literal"

html_theme = "furo"
html_title = f"pmlindley {release}"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_show_copyright = False
copybutton_exclude = ".linenos, .gp, .go"
copybutton_selector = "div:not(.output, .highlight-output) > div.highlight > pre"

myst_enable_extensions = ["amsmath", "deflist", "dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # `make notebooks` stores the outputs
nb_merge_streams = True

autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"

write_pages(Path(__file__).parent / "generated")
draw_five_families(Path(__file__).parent / "generated")
