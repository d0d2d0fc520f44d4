"""How an object is shown and linked."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from anyascii import anyascii

from prefrank.entries import readable_code
from prefrank.publishing.slugs import code_slug
from prefrank.results.histories import History, Identity
from prefrank.spelling import bare_letters, bare_words, name_stem


@dataclass(frozen=True)
class Label:
    """Names and links an object on one year's pages, with whatever tells it from its namesakes."""

    name: str
    code: str
    within: str
    """This is the name of what it lies within, if anything."""
    ambiguous: bool
    level: str
    slug: str
    anchors: tuple[str, ...] = ()
    """Its row also answers to these slugs, which it has had or might have had when it was published."""
    details: tuple[tuple[str, str], ...] = ()
    has_page: bool = True
    """An object that only a superseded edition has leads to the level's index."""

    @property
    def address(self) -> str:
        return f"{self.level}/{self.slug}/" if self.has_page else f"{self.level}/"

    @property
    def detail(self) -> str:
        return " · ".join(filter(None, [self.within, self.code if self.ambiguous else ""]))

    @property
    def full_name(self) -> str:
        return f"{self.name} ({self.detail})" if self.detail else self.name

    @property
    def sort_key(self) -> tuple[str, str]:
        return anyascii(self.full_name).lower(), self.code


def slug_of(identity: Identity) -> str:
    return code_slug(identity.code) + (f"-{identity.since}" if identity.since else "")


def make_labels(
    year: int,
    level: str,
    histories: Mapping[str, History],
    names: Mapping[str, str],
    within: Mapping[str, str],
    has_page: Callable[[History], bool],
) -> dict[str, Label]:
    """All the mappings go by the keys of the year's entries."""
    alike = {key: (bare_letters(names[key]), within[key]) for key in histories}
    uses, anchors = Counter(alike.values()), _anchors(year, histories)
    return {
        key: Label(
            name=names[key],
            code=readable_code(history.identities[year].code),
            within=within[key],
            ambiguous=uses[alike[key]] > 1,
            level=level,
            slug=slug_of(history.identity),
            anchors=tuple(anchors[key]),
            details=history.entries[year].details,
            has_page=has_page(history),
        )
        for key, history in histories.items()
    }


def _anchors(year: int, histories: Mapping[str, History]) -> dict[str, list[str]]:
    """No two rows share an anchor. A row's present slug comes first, then its own year's codes, then later ones."""
    taken = {slug_of(history.identity) for history in histories.values()}
    own = [
        (key, code_slug(code))
        for key, h in histories.items()
        for code in (h.identities[year].code, *h.other_codes[year])
    ]
    later = [(key, slug_of(i)) for key, h in histories.items() for since, i in h.identities.items() if since >= year]
    anchors: dict[str, list[str]] = {key: [] for key in histories}
    for key, slug in [*own, *later]:
        if slug not in taken:
            taken.add(slug)
            anchors[key].append(slug)
    return anchors


def headings_in(subject: str, labels: Mapping[str, Label]) -> dict[str, Label]:
    """Returns the labels by which the rows of one subject lead with what differs.

    Where parents differ more than the first words of the names do, the parent is the name. Below it stands what the
    object's own name adds to the subject's. Namesakes also get their first further column, and failing that their code.
    """
    beginnings = {bare_words(label.name).partition(" ")[0] for label in labels.values()}
    parents = {label.within for label in labels.values()}
    are_all_the_subject = beginnings == {bare_words(subject).partition(" ")[0]}
    if len(parents) <= len(beginnings) and not (len(labels) == 1 and are_all_the_subject):
        return dict(labels)
    variants = {key: _variant(label.name, subject) for key, label in labels.items()}
    for key in _namesakes(labels, variants):
        variants[key] = " · ".join(filter(None, [variants[key], *(value for _, value in labels[key].details[:1])]))
    ambiguous = _namesakes(labels, variants)
    return {
        key: replace(label, name=label.within, within=variants[key], ambiguous=key in ambiguous)
        if label.within
        else label
        for key, label in labels.items()
    }


def _namesakes(labels: Mapping[str, Label], variants: Mapping[str, str]) -> set[str]:
    alike = {key: (label.within, bare_letters(variants[key])) for key, label in labels.items()}
    uses = Counter(alike.values())
    return {key for key in labels if uses[alike[key]] > 1}


def _variant(name: str, subject: str) -> str:
    """In the subject `Law`, `Law (evening)` gives `evening`. A name such as `Law and Tax` is kept whole."""
    if bare_letters(name) == bare_letters(subject):
        return ""
    stem = name_stem(name)
    if bare_letters(stem) != bare_letters(subject):
        return name
    rest = name.strip().removeprefix(stem).lstrip(" ,:;/-–")
    return re.sub(r"^\(([^()]*)\)?$", r"\1", rest).strip()
