"""The site's language: one catalogue of messages, and numbers as the locale writes them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

from babel import Locale, UnknownLocaleError
from babel.lists import format_list
from babel.numbers import format_decimal, format_percent, get_decimal_symbol, get_group_symbol

from prefrank.config.loading import parse_toml
from prefrank.errors import PrefrankError, listing, note, suggestion
from prefrank.text_encoding import read_text

FALLBACK = "en"
_PLURAL_FORMS = {"zero", "one", "two", "few", "many", "other"}


class Words:
    def __init__(self, language: str, folders: Sequence[Path]) -> None:
        """Catalogues in later folders override single messages of earlier ones."""
        self.language = language
        try:
            self._locale = Locale.parse(language.replace("-", "_"))
        except (ValueError, UnknownLocaleError):
            raise PrefrankError(
                f"mkdocs.yml: theme.language is {language!r}, which is no language code. Try en, es or hu."
            ) from None
        self._messages = _load(language, folders)
        self.number = cache(self._number)

    def __call__(self, key: str, **values: object) -> str:
        return self.message(key, values.get("count")).format_map(self.spelt(values))

    def message(self, key: str, count: object = None) -> str:
        """The message with its {placeholders}, in the plural form that `count` calls for."""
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

    def _number(self, value: float, digits: int = 0) -> str:
        pattern = "#,##0" + ("." + "0" * digits if digits else "")
        return format_decimal(round(value, digits) + 0, pattern, self._locale).replace("-", "−")

    def score(self, value: float, digits: int = 3) -> str:
        return self.number(round(value, digits), digits)  # Rounded first, so that the cache is hit.

    def span(self, low: int, high: int) -> str:
        return self.number(low) if low == high else f"{self.number(low)}–{self.number(high)}"

    def percent(self, share: float, digits: int = 0) -> str:
        pattern = self._locale.percent_formats[None].pattern.replace("0", "0." + "0" * digits if digits else "0")
        return format_percent(round(share, digits + 2), pattern, self._locale)

    def ordinal(self, rank: int) -> str:
        forms = self._messages["common.ordinal"]
        return forms.get(self._locale.ordinal_form(rank), forms["other"]).format(n=self.number(rank))

    def join(self, parts: Iterable[str]) -> str:
        return format_list(list(parts), locale=self._locale)

    @property
    def number_format(self) -> dict[str, Any]:
        """The same marks, as Vega takes them."""
        decimal, thousands = get_decimal_symbol(self._locale), get_group_symbol(self._locale)
        return {"decimal": decimal, "thousands": thousands, "grouping": [3], "currency": ["", ""]}


def read_catalogue(path: Path) -> dict[str, dict[str, str]]:
    """By dotted key, a message's plural forms."""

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


def _load(language: str, folders: Sequence[Path]) -> dict[str, dict[str, str]]:
    english = read_catalogue(folders[0] / f"{FALLBACK}.toml")
    names = dict.fromkeys([language.replace("_", "-").split("-")[0], language])
    paths = [path for name in names for folder in folders if (path := folder / f"{name}.toml").is_file()]
    if not paths:
        shipped = sorted(path.stem for folder in folders for path in folder.glob("*.toml"))
        raise PrefrankError(
            f"mkdocs.yml: there is no catalogue for the language {language!r}. Choose from {listing(shipped)}, "
            f"or translate {folders[0] / 'en.toml'} into templates/locales/{language}.toml beside mkdocs.yml."
        )
    messages: dict[str, dict[str, str]] = {}
    for path in paths:
        for key, forms in read_catalogue(path).items():
            if key in english:
                _check_placeholders(path, key, forms, placeholders(english[key]))
            elif not key.startswith("levels.") and (hint := suggestion(key, english)):
                note(f"{path}: the site has no message {key!r}.{hint}")
            messages[key] = forms
    if untranslated := [key for key in english if key not in messages]:
        note(f"{paths[-1]} lacks {listing(untranslated, 4)}. Those are shown in English.")
    return english | messages


def _check_placeholders(path: Path, key: str, forms: Mapping[str, str], known: set[str]) -> None:
    try:
        for text in forms.values():
            text.format_map(dict.fromkeys(known, ""))
    except (ValueError, LookupError, AttributeError):
        offered = ", ".join(f"{{{name}}}" for name in sorted(known)) or "none"
        raise PrefrankError(
            f"{path}: {key} has a broken or unknown placeholder. Its placeholders are: {offered}."
        ) from None
