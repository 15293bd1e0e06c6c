"""Fold solutions and code with the browser's own <details>, which needs no script and no mouse."""

from html import escape

from docutils import nodes
from myst_nb.sphinx_ import HideCodeCellNode
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node


def fold(node: nodes.Element, kind: str, summary: str, body: list[nodes.Node]) -> None:
    """Put `body` in place of `node`, folded under a summary given as HTML."""
    folded = nodes.container(ids=node["ids"])
    folded += nodes.raw("", f'<details class="{kind}"><summary>{summary}</summary>', format="html")
    folded += nodes.container("", *body, classes=[f"{kind}-body"])
    folded += nodes.raw("", "</details>", format="html")
    node.parent.replace(node, folded)


def fold_page(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format != "html":
        return
    for cell in doctree.findall(nodes.container):
        for child in cell.children:
            child.parent = cell  # MyST-NB leaves this unset in a cell tagged hide-cell.
    for code in list(doctree.findall(HideCodeCellNode)):
        summary = (
            f'<span class="when-closed">{escape(code["prompt_show"])}</span>'
            f'<span class="when-open">{escape(code["prompt_hide"])}</span>'
        )
        fold(code, "folded-code", summary, code.children)
    for solution in list(doctree.findall(solution_node)):
        title, *body = solution.children
        fold(solution, "solution", escape(title.astext()), body)


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", fold_page)
