"""Text in a code page is read as it was written. The words are the names of countries in Unicode's CLDR."""

import pytest
from babel import Locale

from prefrank.text_encoding import EncodedText

LANGUAGES = {
    "cp1252": "es pt fr de it sv da is ca nl fi",
    "cp1250": "pl cs sk hu hr sl",
    "cp1251": "uk ru bg sr",
    "cp1257": "lt lv et",
    "cp1253": "el",
    "cp1254": "tr",
    "cp1255": "he",
    "cp1256": "ar",
    "iso8859-2": "pl cs",
    "cp852": "cs hu",
    "cp932": "ja",
    "gb18030": "zh",
    "cp949": "ko",
}


@pytest.mark.parametrize("case", [str, str.upper])
@pytest.mark.parametrize(("page", "language"), [(p, one) for p, all in LANGUAGES.items() for one in all.split()])
def test_names_of_countries_come_back(page, language, case):
    names = [case(name) for name in Locale(language).territories.values()]
    text = "".join(f"{name}\n" for name in names if name.encode(page, "ignore").decode(page) == name)
    assert b"".join(EncodedText(lambda: iter([text.encode(page)]), "a.csv").as_utf8()).decode() == text
