"""How an object is shown and linked."""

from dataclasses import dataclass

from anyascii import anyascii


@dataclass(frozen=True)
class Label:
    """A label is an object as a reader tells it from the others in one year."""

    name: str
    code: str
    within: str
    """This is the name of what it lies within, if anything."""
    ambiguous: bool
    level: str
    slug: str

    @property
    def address(self) -> str:
        return f"{self.level}/{self.slug}/"

    @property
    def detail(self) -> str:
        return " · ".join(filter(None, [self.within, self.code if self.ambiguous else ""]))

    @property
    def full_name(self) -> str:
        return f"{self.name} ({self.detail})" if self.detail else self.name

    @property
    def sort_key(self) -> tuple[str, str]:
        return anyascii(self.full_name).lower(), self.code
