"""Sphinx settings. Build with `sphinx-build -W docs docs/_build/html`."""

import pyomo_dcndp

project = "pyomo-dcndp"
author = "The pyomo-dcndp authors"
copyright = f"2026, {author}"
release = pyomo_dcndp.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build", "jupyter_execute", "**.ipynb_checkpoints", "notebooks/answers"]
nb_execution_mode = "off"  # `notebooks` links to the folder beside this one. Their output is stored.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
html_theme = "furo"
html_title = project
