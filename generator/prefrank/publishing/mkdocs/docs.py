"""Fills the `docs` folder that MkDocs reads."""

from dataclasses import dataclass, field
from pathlib import Path

from prefrank.errors import PrefrankError
from prefrank.publishing.rendering import Attachment


@dataclass
class Docs:
    """These are the generated files, which must not take the addresses of the publisher's own."""

    root: Path
    theirs: Path | None
    own: dict[str, str]
    """The publisher's files go by the paths that they get in the built site."""
    displaced: list[str] = field(default_factory=list)
    _folders: set[Path] = field(default_factory=set, init=False)

    def has_room(self, name: str, gives_way: bool) -> bool:
        taken = self.own.get(built_path(name))
        if taken and not gives_way:
            raise PrefrankError(
                f"{self.theirs}/{taken} would take the address of a generated page. Rename it; "
                "to change that page, override its template (docs/customising.md)."
            )
        self.displaced += [taken] if taken else []
        return not taken

    def write(self, name: str, content: str | bytes) -> None:
        path = self.root / name
        if path.parent not in self._folders:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._folders.add(path.parent)
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def attach(self, file: Attachment) -> None:
        if self.has_room(file.file, file.gives_way):
            self.write(file.file, file.content)


def built_path(name: str) -> str:
    *folders, last = name.split("/")
    if last.endswith(".md"):
        last = "index.html" if last in ("index.md", "README.md") else f"{last[:-3]}/index.html"
    return "/".join([*folders, last]).casefold()
