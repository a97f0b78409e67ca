"""Sphinx's settings. `scripts/build-site` builds the site from the top folder, so that results/ is in it."""

import re
from pathlib import Path

import optic.verifier

project, release = "optic", optic.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_argparse_cli"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**", "results/**"]
exclude_patterns = ["**/.ipynb_checkpoints"]

html_theme, html_title, html_show_copyright = "furo", f"optic {release}", False
html_copy_source, html_static_path, html_css_files = False, ["site.css"], ["site.css"]
highlight_language = "text"
smartquotes = False  # They would turn the "--" of an option into a dash.
myst_heading_anchors = 3
nb_execution_mode = "off"  # The tour is stored with its outputs, and a test runs it.

default_role = "literal"
autodoc_default_options = {"members": True, "inherited-members": "BaseException,SolverInterface"}
autodoc_member_order, autodoc_typehints = "bysource", "none"
napoleon_custom_sections = [("Attributes", "params_style")]  # That style allows several names on a line.

# The help of `optic verify` says where this file is. The site must not show a path of the building machine.
optic.verifier.__file__ = "optic/verifier.py"

_CONTENTS = Path(__file__).with_name("README.md")
_MADE_BY_USERS = {"Builder", "CPM_optic", "Quality"}


def _toctree(entries, options):
    return "\n".join(["\n```{toctree}", ":hidden:", *options, "", *entries, "```\n"])


def _add_navigation(app, name, source):
    """Make the sidebar from the lists in docs/README.md, so that no page needs Sphinx's own syntax for it."""
    if name == "README":
        source[0] += _toctree(["Contents <docs/README>"], [])
        for section in _CONTENTS.read_text().split("\n## ")[1:]:
            links = re.findall(r"\[(.*)\]\((.*)\.\w+\)", section)
            entries = [f"{title} <docs/{page}>" for title, page in links]
            source[0] += _toctree(entries, [f':caption: "{section.splitlines()[0]}"'])
    elif name == "results/README":
        source[0] += _toctree(["*", "studies/*"], [":glob:"])


def _hide_constructor(app, kind, name, value, options, signature, returned):
    """Show no arguments for a class whose objects only optic makes."""
    return ("", None) if kind == "class" and value.__name__ not in _MADE_BY_USERS else None


def _skip_field(app, kind, name, value, skip, options):
    """List methods and properties only. Each class's docstring describes its fields."""
    return skip or not (callable(value) or hasattr(value, "__get__"))


def setup(app):
    app.connect("source-read", _add_navigation)
    app.connect("autodoc-process-signature", _hide_constructor)
    app.connect("autodoc-skip-member", _skip_field)
