"""Shows names that an agency wrote in capitals in ordinary case."""

import re
from collections import Counter
from collections.abc import Iterable

# Articles, conjunctions and prepositions stay in lower case within a name.
SMALL_WORDS = {
    "en": "a an and as at by for from in of on or the to with",
    "es": "a al con de del e el en la las los o ó para por sin u un una y",
    "pt": "a à ao com da das de do dos e em na no o ou para",
    "fr": "à au aux d de des du en et l la le les ou pour sur",
    "it": "a al d da degli dei del dell della delle di e ed il in l la per",
    "de": "am an das der des die für im in mit und von zu zum zur",
    "nl": "aan de der en het in te van voor",
    "hu": "a az és vagy",
    "cs": "a i k na nad o pod pro s u v ve z",
    "sk": "a i k na nad o pod pre s u v vo z",
    "pl": "dla do i im na o oraz w we z ze",
    "lt": "ar bei ir",
    "tr": "ile ve veya",
    "uk": "в з і ім імені й на та у",
    "ru": "в и им имени на по с",
}
# These letters give a language away where its names have no small words.
_OWN_LETTERS = {
    "tr": "İıĞğ",
    "es": "Ññ",
    "pt": "Ãã",
    "de": "ßẞ",
    "hu": "ŐőŰű",
    "cs": "ĚěŘřŮů",
    "pl": "ŁłŚśŹźŻż",
    "lt": "ĖėĮįŲų",
    "uk": "ЄєЇїҐґ",
}
_WORD = re.compile(r"[^\W_]+")
_ROMAN = re.compile(r"X{0,3}(IX|IV|V?I{0,3})")
_NO_VOWELS = re.compile(r"[B-DF-HJ-NP-TV-XZ]+")
_SHORT_WORDS = {"CS", "DR", "ED", "ST"}
_SURNAME = re.compile(r"(M[Cc](?=.{3})|Mac)(.+)")  # MAC in capitals may as well begin MACHINE.


def is_in_capitals(name: str) -> bool:
    """A name that is not mostly in capitals was cased by someone. One like `MIT` is an acronym."""
    name = _with_capital_sharp_s(name)
    return sum(map(str.isupper, name)) > 2 * sum(map(str.islower, name)) and len(name) > 3


def _with_capital_sharp_s(text: str) -> str:
    """Most exports leave ß small among capitals."""
    return text.replace("ß", "ẞ")


def _lower(text: str, is_turkish: bool) -> str:
    return (text.replace("I", "ı") if is_turkish else text).replace("İ", "i").lower()


def _has_letters_of(language: str, name: str) -> bool:
    return any(letter in name for letter in _OWN_LETTERS.get(language, ""))


def likely_language(names: Iterable[str]) -> str | None:
    """Returns the language whose small words and own letters stand most often within the names, if any do."""
    names = list(names)
    inner = Counter(word for name in names for word in _lower(name, is_turkish=False).split()[1:-1])
    uses = {
        language: sum(inner[word] for word in words.split()) + sum(_has_letters_of(language, name) for name in names)
        for language, words in SMALL_WORDS.items()
    }
    return max(uses, key=uses.__getitem__) if any(uses.values()) else None


class Casing:
    def __init__(self, language: str, acronyms: Iterable[str]) -> None:
        """An acronym is shown as it is given, so `PhD` may be one, and so may a phrase such as `La Serena`."""
        self._language = re.split("[-_]", language.lower())[0]
        self._small = set(SMALL_WORDS.get(self._language, "").split())
        self._acronyms = [
            (re.compile(rf"(?<!\w){re.escape(text)}(?!\w)", re.IGNORECASE), text)
            for text in sorted((" ".join(text.split()) for text in acronyms if text.strip()), key=len)
        ]
        self._known: dict[str, str] = {}

    def ordinary(self, name: str) -> str:
        if name not in self._known:
            self._known[name] = self._ordinary(name)
        return self._known[name]

    def _ordinary(self, name: str) -> str:
        if not is_in_capitals(name):  # A name as short as LAW could be an acronym, unless the config spells it.
            return next((text for pattern, text in self._acronyms if name.isupper() and pattern.fullmatch(name)), name)
        name = " ".join(name.split())
        is_turkish = self._language in ("tr", "az") or _has_letters_of("tr", name)
        cased = _WORD.sub(lambda at: self._word(at[0], name[: at.start()], name[at.end() :], is_turkish), name)
        for pattern, text in self._acronyms:
            cased = text.join(pattern.split(cased))
        return cased

    def _word(self, word: str, before: str, after: str, is_turkish: bool) -> str:
        if any(map(str.isdigit, word)):
            return word
        if (surname := _SURNAME.fullmatch(word)) and surname[2].isupper() and not _NO_VOWELS.fullmatch(word):
            return surname[1].capitalize() + surname[2].capitalize()
        if not _with_capital_sharp_s(word).isupper():
            return word
        lower = _lower(word, is_turkish)
        if len(word) == 1 and before[-1:] in ("'", "’"):
            return lower
        is_hyphenated = before[-1:] == after[:1] == "-"
        opens = not before.strip() or (before.rstrip()[-1] in "(:-–" and not is_hyphenated)
        is_initial = len(word) == 1 and (after[:1] == "." or not after or (after[:1] in "'’" and word == "O"))
        if lower in self._small and not opens and not is_initial:
            return lower
        is_doubled = word == 2 * word[0]  # Spanish abbreviates a plural so, as in `CC.NN.`
        is_abbreviation = (after[:1] == "." and not is_doubled) or word in _SHORT_WORDS or lower in self._small
        is_acronym = (
            len(word) <= 2 or _NO_VOWELS.fullmatch(word) or (before[-1:] + after[:1] == "()" and len(word) <= 4)
        )
        return word if _ROMAN.fullmatch(word) or (is_acronym and not is_abbreviation) else word[0] + lower[1:]
