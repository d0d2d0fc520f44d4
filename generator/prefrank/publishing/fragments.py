"""Renders a table's rows once, though its page, its embed and its edition all show them."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable

from markupsafe import Markup

# Users' text never has this mark, for escaping turns every control code into a space.
_ROOT = "\x01"
_KEPT = 400


class Fragments:
    """Templates call this as `reused`. The pages of one year follow each other, so the oldest fragments can go."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Hashable, str] = OrderedDict()

    def __call__(self, rows: Iterable[Hashable], form: Hashable, root: str, caller: Callable[[str], str]) -> Markup:
        """`rows` and `form` must be all that the fragment depends on, apart from the way to the site's root."""
        key = form, tuple(rows)
        if (text := self._kept.get(key)) is None:
            text = self._kept[key] = str(caller(Markup(_ROOT)))
            if len(self._kept) > _KEPT:
                self._kept.popitem(last=False)
        return Markup(str.replace(text, _ROOT, root))
