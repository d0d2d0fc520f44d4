"""Columns that the config derives from others by a pattern."""

from collections.abc import Collection

import numpy as np

from prefrank.config.schema import Derivation, FileSettings
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.reading.files.columns import Column
from prefrank.spelling import code_key, header_key, kept_part


def derivation_of(name: str, settings: FileSettings) -> Derivation:
    """A column that the config does not derive comes from itself."""
    found = (rule for derived, rule in settings.derive.items() if header_key(derived) == header_key(name))
    return next(found, None) or Derivation.model_construct(column=name)


def derived(column: Column, rule: Derivation, label: str, unused: Collection[str] = ()) -> Column:
    """A value that does not fit the pattern becomes a blank, with a warning. One that is `unused` stays."""
    if rule.pattern is None:
        return column
    column, exempt = column.take(np.arange(len(column))), {"", *map(code_key, unused)}
    parts = {text: kept_part(rule.pattern, text) for text in column.texts() if code_key(text) not in exempt}
    if misfits := [text for text, part in parts.items() if part is None]:
        fault = (
            f"{label}: the pattern {rule.pattern!r} does not fit {counted(len(misfits), 'value')} of {rule.column!r}"
        )
        if len(misfits) == len(parts):
            raise PrefrankError(f"{fault}, which is all of them: {listing(misfits, 3)}. Correct it under `derive`.")
        note(f"{fault}: {listing(misfits, 3)}. The derived column is blank for those.")
    return column.mapped(lambda text: parts.get(text, text) or "")
