"""Sphinx's settings for the manual. tools/manual builds the site."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from sage import __version__

project = "Sage"
release = __version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "tools.reference"]

myst_heading_anchors = 4  # so that a link to a heading works as it does on a forge
smartquotes_action = "D"  # Only dashes are typeset, because the quotes in docstrings are Python's.

# In a docstring, text in backticks is code, and is also a link if it names something public.
default_role = "py:obj"
autodoc_typehints = "none"  # The docstrings give the types, in words.
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"Sage {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False


def _trim_examples(_app, tree):
    """A doctest in Markdown must end with a blank line, which the site need not show."""
    from docutils import nodes  # not at the top, because the tests import this without Sphinx

    for block in tree.findall(nodes.literal_block):
        if block.rawsource.startswith(">>>"):
            block.rawsource = block.rawsource.rstrip()
            block[:] = [nodes.Text(block.rawsource)]


def setup(app):
    app.connect("doctree-read", _trim_examples)
