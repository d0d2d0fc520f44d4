"""The site's language: one catalogue of messages, and numbers as the locale writes them."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from datetime import date
from functools import lru_cache
from pathlib import Path
from string import Formatter
from typing import Any

from babel import Locale, UnknownLocaleError
from babel.dates import format_date
from babel.lists import format_list
from babel.numbers import format_decimal, format_percent, get_decimal_symbol, get_group_symbol

from prefrank.config.loading import parse_toml
from prefrank.errors import PrefrankError, listing, note, suggestion
from prefrank.text_encoding import read_text

FALLBACK = "en"
Catalogue = dict[str, dict[str, str]]
_PLURAL_FORMS = {"zero", "one", "two", "few", "many", "other"}
_remembered = lru_cache(maxsize=2**17)  # Babel is slow, and a site has the same numbers many times over.


class Words:
    def __init__(self, language: str, folders: Sequence[Path]) -> None:
        """Catalogues in later folders override single messages of earlier ones."""
        try:
            self._locale = Locale.parse(language.replace("-", "_"))
        except (ValueError, UnknownLocaleError):
            raise PrefrankError(
                f"mkdocs.yml: theme.language is {language!r}, which is no language code. Try en, es or hu."
            ) from None
        first, *rest = re.split("[-_]", language)
        self.language = "-".join([first.lower(), *(part.title() if len(part) == 4 else part.upper() for part in rest)])
        """This is the language as HTML spells it, such as es-CL."""
        self.direction = self._locale.text_direction
        self._messages, self._rounded = _load([first.lower(), language, self.language], folders)

    @property
    def fingerprint(self) -> str:
        """It differs whenever any wording does, so it tells whether what was made with these words is out of date."""
        return json.dumps([self.language, self._messages])

    def with_rounding(self, is_rounded: bool) -> "Words":
        """On a site whose counts are rounded, a message that has a form which says "about" gives way to it."""
        words = copy(self)
        words._messages = self._messages | (self._rounded if is_rounded else {})
        return words

    def __call__(self, key: str, **values: object) -> str:
        return self.message(key, values.get("count")).format_map(self.spelt(values))

    def message(self, key: str, count: object = None) -> str:
        """Returns the message with its {placeholders}, in the plural form that `count` calls for."""
        if key not in self._messages:
            raise PrefrankError(f"There is no message {key!r}.{suggestion(key, self._messages)}")
        forms = self._messages[key]
        form = self._locale.plural_form(count) if isinstance(count, int | float) else "other"
        return forms.get(form, forms["other"])

    def has(self, key: str) -> bool:
        return key in self._messages

    def spelt(self, values: Mapping[str, object]) -> dict[str, object]:
        count = values.get("count")
        return {**values, "count": self.number(count)} if isinstance(count, int | float) else dict(values)

    @_remembered
    def number(self, value: float, digits: int = 0) -> str:
        whole = self._locale.decimal_formats[None].pattern.partition(".")[0]
        text = format_decimal(round(value, digits) + 0, whole + ("." + "0" * digits if digits else ""), self._locale)
        return self._left_to_right(text.replace("-", "−")) if "-" in text else text

    def _left_to_right(self, text: str) -> str:
        """Amid text that runs from the right, a sign or a range would else be turned round."""
        return f"\u2066{text}\u2069" if self.direction == "rtl" else text

    def score(self, value: float, digits: int | None = None) -> str:
        digits = 3 if digits is None else digits
        return self.number(round(value, digits), digits)  # Rounded first, so that the cache is hit.

    def span(self, low: int, high: int) -> str:
        return self.number(low) if low == high else self._left_to_right(f"{self.number(low)}–{self.number(high)}")

    @_remembered
    def percent(self, share: float, digits: int = 0) -> str:
        """A share is never rounded to all or to none."""
        pattern = self._locale.percent_formats[None].pattern.replace("0", "0." + "0" * digits if digits else "0")
        least, shown = 10.0 ** -(digits + 2), round(share, digits + 2)
        if shown in (0, 1) and 0 < share < 1:
            bound = format_percent(1 - least if shown else least, pattern, self._locale)
            return self("common.over" if shown else "common.under", share=bound)
        return format_percent(shown, pattern, self._locale)

    def date(self, day: date) -> str:
        return format_date(day, "long", self._locale)

    def ordinal(self, rank: int) -> str:
        forms = self._messages["common.ordinal"]
        return forms.get(self._locale.ordinal_form(rank), forms["other"]).format(n=self.number(rank))

    def in_a_sentence(self, noun: str) -> str:
        """A title such as `Faculties` loses its capital, unless the language capitalises nouns or it has several."""
        return noun.lower() if noun[1:].islower() and self._locale.language not in ("de", "lb") else noun

    def join(self, parts: Iterable[str]) -> str:
        return format_list(list(parts), locale=self._locale)

    @property
    def number_format(self) -> dict[str, Any]:
        """These are the same marks and groups, as Vega takes them."""
        decimal, thousands = get_decimal_symbol(self._locale), get_group_symbol(self._locale)
        first, further = self._locale.decimal_formats[None].grouping
        return {"decimal": decimal, "thousands": thousands, "grouping": [first, *[further] * 6], "currency": ["", ""]}


def read_catalogue(path: Path) -> dict[str, dict[str, str]]:
    """Returns each message's plural forms, by its dotted key."""

    def walk(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, dict[str, str]]]:
        for name, value in table.items():
            if isinstance(value, dict) and not ("other" in value and value.keys() <= _PLURAL_FORMS):
                yield from walk(value, f"{prefix}{name}.")
                continue
            forms = value if isinstance(value, dict) else {"other": value}
            if not all(isinstance(text, str) for text in forms.values()):
                raise PrefrankError(f"{path}: {prefix}{name} is not text. Put it in double quotes.")
            yield prefix + name, forms

    return dict(walk(parse_toml(read_text(path), path), ""))


def placeholders(forms: Mapping[str, str]) -> set[str]:
    return {name for text in forms.values() for _, name, _, _ in Formatter().parse(text) if name is not None}


def _load(spellings: Sequence[str], folders: Sequence[Path]) -> tuple[Catalogue, Catalogue]:
    """Returns the messages, and those that replace some of them where counts are rounded."""
    english = read_catalogue(folders[0] / f"{FALLBACK}.toml")
    language = spellings[-1]
    names = dict.fromkeys([*spellings, language.replace("-", "_")])
    paths = [path for name in names for folder in folders if (path := folder / f"{name}.toml").is_file()]
    if not paths:
        shipped = sorted(path.stem for folder in folders for path in folder.glob("*.toml"))
        raise PrefrankError(
            f"mkdocs.yml: there is no catalogue for the language {language!r}. Choose from {listing(shipped)}, "
            f"or translate {folders[0] / 'en.toml'} into templates/locales/{language}.toml beside mkdocs.yml."
        )
    messages: Catalogue = {}
    rounded: Catalogue = {}
    for path in paths:
        catalogue = read_catalogue(path)
        # A publisher's own wording is kept, even if it has no form for rounded counts.
        rounded |= catalogue
        rounded |= {key.removesuffix("_rounded"): forms for key, forms in catalogue.items() if key.endswith("_rounded")}
        for key, forms in catalogue.items():
            if key in english:
                _check_placeholders(path, key, forms, placeholders(english[key]))
            elif not key.startswith("levels.") and (hint := suggestion(key, english)):
                note(f"{path}: the site has no message {key!r}.{hint}")
            messages[key] = forms
    if untranslated := [key for key in english if key not in messages]:
        note(f"{paths[-1]} lacks {listing(untranslated, 4)}. Those are shown in English.")
    return english | messages, rounded


def _check_placeholders(path: Path, key: str, forms: Mapping[str, str], known: set[str]) -> None:
    try:
        for text in forms.values():
            text.format_map(dict.fromkeys(known, ""))
    except (ValueError, LookupError, AttributeError):
        offered = ", ".join(f"{{{name}}}" for name in sorted(known)) or "none"
        raise PrefrankError(
            f"{path}: {key} has a broken or unknown placeholder. Its placeholders are: {offered}."
        ) from None
