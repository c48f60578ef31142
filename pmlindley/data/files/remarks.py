"""What the user should know of how a file was read."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Remarks:
    """Short notes for the sample's ``source``, and sentences to warn with."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def stress(self, note: str, advice: str = "") -> None:
        """Note something that bears on which units are fitted, and warn of it too."""
        self.notes.append(note.rstrip("."))
        self.warnings.append(f"{note.rstrip('.')}. {advice}".rstrip())
