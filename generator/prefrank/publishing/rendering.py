"""Fills the Jinja templates, with every value escaped so that users' text stays text."""

import json
import re
import traceback
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

import jinja2
from markupsafe import Markup, escape

from prefrank.errors import PrefrankError
from prefrank.publishing.charts.colours import bar_colour
from prefrank.publishing.mkdocs.settings import TEMPLATES
from prefrank.publishing.notices import notices
from prefrank.publishing.site import Site
from prefrank.publishing.user_cache import CompiledTemplates
from prefrank.publishing.years import SiteTable, SiteYear

VERBATIM_START, VERBATIM_END = "<!--verbatim-->", "<!--/verbatim-->"
# Users' text never has this mark, for escaping turns every control code into a space.
_ROOT = "\x01"
_FRAGMENTS_KEPT = 400
# As character references these mean nothing to HTML, to Markdown or to its usual extensions.
_REFERENCES = {ord(mark): f"&#{ord(mark)};" for mark in "*_`[]\\|{}#~^$\"'"}
_REFERENCES |= {ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;"}
_REFERENCES |= dict.fromkeys([*range(32), *range(127, 160), 0x2028, 0x2029, 0xFFFE, 0xFFFF], " ")
# Addresses and numbers are full of these marks, so they are escaped only where an extension would rewrite them.
_SHORTHAND = re.compile(
    r"""
      \((?=[a-z]{1,2}\))                # (c) and (tm)
    | /(?=o\b|[-=]) | /(?<=\d/)(?=\d)   # c/o, +/-, =/= and 1/2
    | :(?=[\w&\#;+-]+:)                 # :100: and :red_car:
    | ([-+=])(?=\1) | \.(?=\.\.)        # --, ++key++, ==marked== and ...
    | @ | \.(?<=www\.)                  # what would become a link
    | [snrt](?<=\d.)(?=[tdh]\ [A-Z])    # 1st Faculty
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Page:
    address: str
    template: str
    title: str
    description: str
    values: dict[str, Any] = field(default_factory=dict)
    image: str | None = None
    metadata: dict[str, Any] | None = None
    standalone: bool = False
    """A standalone page is plain HTML, outside the theme and the sitemap."""
    year: SiteYear | None = None
    """A page of one year states that year's privacy settings, and carries the notices of its editions."""
    gives_way: bool = False
    """A publisher's own page may take this address, because sites that were built before did not use it."""
    is_hidden: bool = False
    """Search engines are asked to leave it out, and so does the sitemap."""
    canonical: str | None = None
    """It repeats the page at this address, which stands for it in search engines and the sitemap."""

    @property
    def file(self) -> str:
        return self.address + ("index.html" if self.standalone else "index.md")


@dataclass(frozen=True)
class Attachment:
    """A file that is published as it is, such as a CSV."""

    file: str
    content: str | bytes
    gives_way: bool = False


Addressed = TypeVar("Addressed", SiteYear, SiteTable)


@dataclass(frozen=True)
class Chapter:
    """Files that are made together, such as a table's page, embed and CSV. Any chapter can be made alone."""

    addresses: Sequence[str]
    """Its files lie under these. They only tell `serve --watch` which chapter to try first."""
    make: Callable[[], Iterable[Page | Attachment]]
    pictured: Sequence[SiteTable] = ()
    """These tables get their top-20 pictures."""

    @classmethod
    def joining(cls, parts: Sequence[Addressed], make: Callable[[Addressed], Iterable[Page | Attachment]]) -> "Chapter":
        return cls([part.address for part in parts], lambda: (file for part in parts for file in make(part)))


def compact_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


@lru_cache(maxsize=2**16)
def as_text(text: str) -> Markup:
    return Markup(_SHORTHAND.sub(lambda mark: f"&#{ord(mark[0])};", text.translate(_REFERENCES)))


def verbatim(html: str, inline: bool = False) -> Markup:
    """Marks finished HTML, which our run of MkDocs then takes past Markdown. Any other run just finds two comments."""
    gap = "" if inline else "\n"
    return Markup(html if VERBATIM_START in html else gap.join([VERBATIM_START, html, VERBATIM_END, ""]))


def _finalise(value: object) -> object:
    return as_text(value) if type(value) is str else value


class _Fragments:
    """Renders a table's rows once, though its page, its embed and its editions all show them. Templates' `reused`."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Hashable, str] = OrderedDict()

    def __call__(self, rows: Iterable[Hashable], form: Hashable, root: str, caller: Callable[[str], str]) -> Markup:
        """`rows` and `form` must be all that the fragment depends on, apart from the way to the site's root."""
        key = form, tuple(rows)
        if (text := self._kept.get(key)) is None:
            text = self._kept[key] = str(caller(Markup(_ROOT)))
            if len(self._kept) > _FRAGMENTS_KEPT:
                self._kept.popitem(last=False)
        return Markup(str.replace(text, _ROOT, root))


class Renderer:
    def __init__(self, site: Site, version: str) -> None:
        """`version` goes into the addresses of scripts, so that no browser mixes those of two builds."""
        self._notices = cache(notices)
        settings, words = site.settings, site.words
        ours = jinja2.FileSystemLoader(TEMPLATES)
        theirs = [jinja2.FileSystemLoader(settings.templates, encoding="utf-8-sig")] if settings.templates else []
        self._environment = jinja2.Environment(
            loader=jinja2.ChoiceLoader([*theirs, ours, jinja2.PrefixLoader({"prefrank": ours})]),
            autoescape=True,
            finalize=_finalise,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
            # Jinja applies our filters and escaping to a template's constants as it compiles them.
            bytecode_cache=CompiledTemplates(words.fingerprint + Path(__file__).read_text(encoding="utf-8")),
        )

        @lru_cache(maxsize=2**12, typed=True)  # Most messages are the same on thousands of pages.
        def translate_plain(key: str, **values: object) -> Markup:
            escaped = {name: _finalise(value) for name, value in words.spelt(values).items()}
            return escape(words.message(key, values.get("count"))).format_map(escaped)

        def translate(key: str, **values: object) -> Markup:
            return translate_plain(key, **{n: v if isinstance(v, Hashable) else str(v) for n, v in values.items()})

        self._environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
        self._environment.filters |= {
            "number": words.number,
            "score": words.score,
            "percent": words.percent,
            "ordinal": words.ordinal,
            "span": words.span,
            "verbatim": verbatim,
            "css_text": lambda text: "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in text.unescape()),
        }
        self._site = site
        self._about = {
            "name": settings.name,
            "url": settings.url,
            "language": words.language,
            "direction": words.direction,
            "colour": bar_colour(settings.mkdocs["theme"]),
            "extra_css": settings.mkdocs.get("extra_css", []),
            "years": [year.year for year in site.years],
            "simulated": site.simulated,
            "source": site.config.source,
            "min_applicants": min((year.results.min_applicants for year in site.all_years), default=0),
            "round_counts_to": site.latest.results.round_counts_to if site.years else 1,
            "has_editions": bool(site.editions or site.editions.withdrawn),
            "version": version,
        }
        self._environment.globals |= {
            "t": translate,
            "message": words.message,
            "site": self._about,
            "reused": _Fragments(),
        }

    def fill(self, template: str, **values: object) -> str:
        try:
            return self._environment.get_template(template).render(values)
        except Exception as error:
            raise _template_error(error, template) from error

    def render(self, page: Page) -> str:
        values: dict[str, Any] = {"root": "../" * page.address.count("/") or "./", "page": page, "notices": []}
        if year := page.year:
            privacy = {name: getattr(year.results, name) for name in ("min_applicants", "round_counts_to")}
            values |= {"site": self._about | privacy, "notices": self._notices(self._site, year)}
        body = self.fill(page.template, **values | page.values)
        if values["notices"] and not page.standalone:  # Put here, they show whatever template the publisher has.
            body = f"{self.fill('parts/notices.html.j2', **values)}\n\n{body}"
        # Indentation would turn HTML into Markdown's code blocks, and costs bytes on every row.
        body = re.sub(r"\n[ ]+(?=<)", "\n", body)
        if page.standalone:  # It never meets Markdown, so it needs no marks.
            return body.replace(f"{VERBATIM_START}\n", "").replace(f"\n{VERBATIM_END}", "")
        return f"---\n{_front_matter(self._as_listed(page))}---\n\n{body}\n"

    def is_in_sitemap(self, page: Page) -> bool:
        page = self._as_listed(page)
        return not (page.standalone or page.is_hidden) and page.canonical is None

    def _as_listed(self, page: Page) -> Page:
        """At an edition's lasting address, a page either repeats the year's own or is out of date."""
        year = page.year
        if year is None or not year.is_archived:
            return page
        if self._site.is_superseded(year):
            return replace(page, is_hidden=True)
        return replace(page, canonical=f"{year.year}/{page.address.removeprefix(year.address)}")


def _front_matter(page: Page) -> str:
    """JSON values are YAML. Themes print them unescaped, so they are escaped here."""
    matter: dict[str, object] = {
        "title": as_text(page.title),
        "description": as_text(page.description),
        "generated": True,
    }
    if page.image:
        matter["image"] = page.image
    if page.metadata:
        matter["metadata"] = jinja2.utils.htmlsafe_json_dumps(page.metadata)
    if page.is_hidden:
        matter["noindex"] = True
    if page.canonical is not None:
        matter["canonical"] = page.canonical
    return "".join(f"{key}: {compact_json(value)}\n" for key, value in matter.items())


def _template_error(error: Exception, template: str) -> PrefrankError:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.endswith(".j2")]
    place = f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else template
    if isinstance(error, jinja2.TemplateSyntaxError):
        place = f"{error.filename}, line {error.lineno}"
    cause = "it extends itself" if isinstance(error, RecursionError) else str(error).split("\n")[0].rstrip(".")
    return PrefrankError(
        f"{place}: {cause}. Correct the template; "
        f'to build on the original, begin with {{% extends "prefrank/{template}" %}}.'
    )
