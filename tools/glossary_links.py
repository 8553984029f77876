"""Link the first use of each glossary term on each page to its definition."""

import re
from typing import Any

from docutils import nodes

UNLINKED = (nodes.reference, nodes.literal, nodes.math, nodes.raw, nodes.title, nodes.term)


def _in_prose(text: Any) -> bool:
    ancestors, node = [], text
    while node := node.parent:
        ancestors.append(node)
    in_paragraph = any(isinstance(each, nodes.paragraph) for each in ancestors)
    return in_paragraph and not any(isinstance(each, UNLINKED) for each in ancestors)


def link_first_uses(app: Any, doctree: Any, page: str) -> None:
    """A handler for Sphinx's `doctree-resolved`."""
    objects = app.env.get_domain("std").objects
    terms = {name: place for (kind, name), place in objects.items() if kind == "term"}
    prose = [text for text in doctree.findall(nodes.Text) if _in_prose(text)]
    for term in sorted(terms, key=len, reverse=True):
        home, anchor = terms[term]
        if home == page:
            return
        flags = 0 if term.isupper() else re.IGNORECASE
        pattern = re.compile(rf"(?<![\w-]){re.escape(term)}s?(?![\w-])", flags)
        for number, text in enumerate(prose):
            if found := pattern.search(text):
                address = f"{app.builder.get_relative_uri(page, home)}#{anchor}"
                link = nodes.reference(
                    "", found[0], internal=True, refuri=address, classes=["sk-term"]
                )
                before, after = nodes.Text(text[: found.start()]), nodes.Text(text[found.end() :])
                place = next(i for i, child in enumerate(text.parent.children) if child is text)
                text.parent[place : place + 1] = [before, link, after]
                prose[number : number + 1] = [before, after]
                break
