"""Makes the sidebar from the links of index.md, so that the list of pages is written only once.

Each second-level heading there is a group, and each table row that starts with a link is a page of it.
"""

import re

from sphinx.application import Sphinx

_GROUP = re.compile(r"^## (.*)\n((?:(?!## ).*\n)*)", re.MULTILINE)
_PAGE = re.compile(r"^\| \[(.*?)\]\(([\w-]+)\.md\)", re.MULTILINE)


def _add_sidebar(app: Sphinx, page: str, source: list[str]) -> None:
    if page != app.config.root_doc:
        return
    title, _, rest = source[0].partition("\n")
    trees = []
    for caption, section in _GROUP.findall(rest):
        entries = "".join(f"{text} <{name}>\n" for text, name in _PAGE.findall(section))
        if entries:
            trees.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n")
    source[0] = "\n".join([title, *trees, rest])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _add_sidebar)
    return {"parallel_read_safe": True}
