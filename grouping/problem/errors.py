"""The error that bad input raises."""

from __future__ import annotations


class InputError(ValueError):
    """Input that cannot be used. `causes` holds one sentence for each fault found."""

    def __init__(self, *causes: str, source: str | None = None) -> None:
        super().__init__(*causes)
        self.causes = causes
        self.source = source

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        if len(self.causes) == 1:
            return prefix + self.causes[0]
        listed = "".join(f"\n  - {cause}" for cause in self.causes)
        return f"{prefix}{len(self.causes)} problems{listed}"
