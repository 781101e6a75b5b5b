"""Where a network's model came from, for a verifier."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class Origin:
    """``checksums`` are the SHA-256 of the model's file and of each that it read, as they were then.

    ``text`` is that file with its comments, if there was one, and ``settings`` are the overrides on it, as YAML.
    """

    checksums: Mapping[str, str] = field(default_factory=dict)
    text: str = ""
    settings: str = ""
