"""Sphinx's settings for the manual. ``.ci/build-docs`` builds it.

The pages are plain Markdown, with no directive of Sphinx, so that they also read well on a code host.
The extensions in ``_extensions/`` add the navigation and everything that comes from the code.
"""

import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path[:0] = [str(DOCS.parent), str(DOCS / "_extensions")]

from triaxmp.version import VERSION  # noqa: E402

project = "triaxmp"
version = release = VERSION

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx_click",
    "sphinx-mathjax-offline",  # puts MathJax beside the pages, so they need no network
    "api_reference",
    "command_reference",
    "navigation",
]
exclude_patterns = ["_build", "figures.md"]  # the latter only forwards old links

# These three are also how GitHub reads Markdown: $...$, ```math blocks, and anchors from headings.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
# Otherwise the dollars of a shell command in running text could start a formula.
myst_dmath_allow_space = False
# Curly quotes and dashes would spoil "--digits" and the primes of angles.
smartquotes = False

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # each docstring gives the types in words
autosummary_generate = False
numpydoc_class_members_toctree = False
numpydoc_show_class_members = False
# In the type of a parameter, only our own classes become links. api_reference.py lists them.
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"triaxmp {VERSION}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
