"""Runs MkDocs in strict mode, and turns its complaints into one error."""

import logging
from collections.abc import Callable
from pathlib import Path

from mkdocs.commands.build import build
from mkdocs.config import load_config

from prefrank.errors import PrefrankError
from prefrank.publishing.mkdocs.settings import MKDOCS_NAME
from prefrank.publishing.mkdocs.verbatim import Bypass


class _Complaints(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def run_mkdocs(source: Path, target: Path, settings_path: Path | None, advance: Callable[[], None]) -> None:
    """`advance` is called twice for each page: when it has been read, and when it has been written."""
    logger, complaints = logging.getLogger("mkdocs"), _Complaints()
    logger.addHandler(complaints)
    try:
        config = load_config(str(source / MKDOCS_NAME), site_dir=str(target))
        bypass = Bypass()
        config.plugins.events["page_markdown"].append(bypass.on_page_markdown)
        config.plugins.events["page_content"].append(bypass.on_page_content)
        for event in ("page_content", "post_page"):
            config.plugins.events[event].append(lambda *_, **__: advance())
        build(config)
    except OSError:
        raise
    except (Exception, SystemExit) as error:  # MkDocs aborts with either.
        causes = "".join(f"\n  {message}" for message in [*complaints.messages, str(error)])
        raise PrefrankError(
            f"MkDocs stopped:{causes}\nCorrect {settings_path or MKDOCS_NAME}, or the page or template named above."
        ) from None
    finally:
        logger.removeHandler(complaints)
