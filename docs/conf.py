import doctest

import statsmodels_breaks

project = "statsmodels-breaks"
author = "the statsmodels-breaks developers"
copyright = f"2026, {author}"
release = statsmodels_breaks.__version__

extensions = ["sphinx.ext.autodoc", "sphinx.ext.doctest", "numpydoc", "myst_nb"]
exclude_patterns = ["_build", "jupyter_execute", "**/*.py"]
pygments_style = "sphinx"
html_theme_options = {
    "page_width": "1200px",
    "body_max_width": "none",
    "code_font_size": "0.8em",
    "description": "Break tests for 2SLS",
}

doctest_default_flags = doctest.NORMALIZE_WHITESPACE

autodoc_member_order = "groupwise"
autodoc_typehints = "none"
numpydoc_show_class_members = False
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 600
nb_output_stderr = "remove"
