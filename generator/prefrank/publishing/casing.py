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
_WORD = re.compile(r"[^\W_]+")
_ROMAN = re.compile(r"X{0,3}(IX|IV|V?I{0,3})")
_NO_VOWELS = re.compile(r"[B-DF-HJ-NP-TV-XZ]+")
_SHORT_WORDS = {"CS", "DR", "ED", "ST"}


def is_in_capitals(name: str) -> bool:
    """A name that is not mostly in capitals was cased by someone. One like `MIT` is an acronym."""
    return sum(map(str.isupper, name)) > 2 * sum(map(str.islower, name)) and len(name) > 3


def likely_language(names: Iterable[str]) -> str | None:
    """Returns the language whose small words stand most often within the names, if any do."""
    inner = Counter(word for name in names for word in name.lower().split()[1:-1])
    uses = {language: sum(inner[word] for word in words.split()) for language, words in SMALL_WORDS.items()}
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
        if not is_in_capitals(name):
            return name
        name = " ".join(name.split())
        cased = _WORD.sub(lambda found: self._word(found[0], name[: found.start()], name[found.end() :]), name)
        for pattern, text in self._acronyms:
            cased = text.join(pattern.split(cased))
        return cased

    def _word(self, word: str, before: str, after: str) -> str:
        if not word.isupper() or any(map(str.isdigit, word)):
            return word
        lower = (word.replace("I", "ı").replace("İ", "i") if self._language == "tr" else word).lower()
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
