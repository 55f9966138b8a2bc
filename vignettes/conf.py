"""The site: python -m sphinx -W vignettes build/site"""

import smoothrank

project = html_title = "smoothrank"
release = smoothrank.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]

myst_heading_anchors = 3
default_role = "py:obj"
smartquotes = False
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"
numpydoc_show_class_members = False

html_theme = "pydata_sphinx_theme"
html_show_copyright = html_show_sourcelink = False
html_sidebars = {"index": [], "reference/api": []}
