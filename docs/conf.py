"""Sphinx settings. The catalogue and the API reference are written from the code at each build."""

import sys
from pathlib import Path

import pmlindley

sys.path.insert(0, str(Path(__file__).parent))
from generate import write_pages

project, release = "pmlindley", pmlindley.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
default_role = "literal"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True

write_pages(Path(__file__).parent / "generated")
