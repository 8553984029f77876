"""Link the first use of each glossary term on each page to its definition."""

import re
from typing import Any

from docutils import nodes

UNLINKED = (nodes.reference, nodes.literal, nodes.math, nodes.raw, nodes.title, nodes.term)
# Terms that are everyday words too. Each is linked only in a sentence that also has one of these.
SENSES = {
    "clock": re.compile(r"\b(AUC|F1|baselines?|classifier|clock (beats|wins|scores|alone))\b"),
    "precision": re.compile(r"\b(recall|F1|κ)\b", re.IGNORECASE),
    "recall": re.compile(r"\b(precision|F1|κ)\b", re.IGNORECASE),
    "window": re.compile(r"\b(stress|rest|signal|features?|labels?|network|classifier)\b"),
}


def _in_prose(text: Any) -> bool:
    ancestors = []
    node = text
    while node := node.parent:
        ancestors.append(node)
    in_paragraph = any(isinstance(each, nodes.paragraph) for each in ancestors)
    return in_paragraph and not any(isinstance(each, UNLINKED) for each in ancestors)


def first_use(term: str, text: str) -> re.Match[str] | None:
    """Where a text first has the term in the glossary's sense."""
    if term.lower() not in text.lower():  # Far quicker than the pattern, and mostly enough.
        return None
    flags = 0 if term.isupper() else re.IGNORECASE
    for found in re.finditer(rf"(?<![\w-]){re.escape(term)}s?(?![\w-])", text, flags):
        before = text[: found.start()].rpartition(". ")[2]
        after = text[found.start() :]
        if term not in SENSES or SENSES[term].search(before + after.partition(". ")[0]):
            return found
    return None


def link_first_uses(app: Any, doctree: Any, page: str) -> None:
    """A handler for Sphinx's `doctree-resolved`."""
    objects = app.env.get_domain("std").objects
    terms = {name: place for (kind, name), place in objects.items() if kind == "term"}
    prose = [text for text in doctree.findall(nodes.Text) if _in_prose(text)]
    for term in sorted(terms, key=len, reverse=True):
        home, anchor = terms[term]
        if home == page or page.endswith("/bibliography"):  # Its words are in others' titles.
            return
        for number, text in enumerate(prose):
            found = first_use(term, text)
            if found:
                address = f"{app.builder.get_relative_uri(page, home)}#{anchor}"
                link = nodes.reference(
                    "", found[0], internal=True, refuri=address, classes=["sk-term"]
                )
                before = nodes.Text(text[: found.start()])
                after = nodes.Text(text[found.end() :])
                place = next(i for i, child in enumerate(text.parent.children) if child is text)
                text.parent[place : place + 1] = [before, link, after]
                prose[number : number + 1] = [before, after]
                break
