"""The tables of a MoorDyn or MAP++ file, as rows of words. Each stands below a line of dashes with its name."""

import re
from typing import NamedTuple

from bnrel.errors import LONGEST_WORD, InputError

# The names that MoorDyn itself looks for, anywhere in a heading.
NAMES = {
    "rod types": r"ROD (TYPES|DICTIONARY)",
    "types": r"LINE (TYPES|DICTIONARY)",
    "rods": r"RODS|ROD (LIST|PROPERTIES)",
    "bodies": r"BODIES|BODY (LIST|PROPERTIES)",
    "points": r"POINTS|(POINT|CONNECTION|NODE) (LIST|PROPERTIES)",
    "lines": r"LINES|LINE (LIST|PROPERTIES)",
    "options": r"(SOLVER )?OPTIONS",
    "outputs": r"OUTPUTS?|NEED THIS LINE",
}
# What a heading may start with besides, unless it is the file's first. That one is a title such as "Line test 3".
STARTS = {
    "rod types": r"ROD TYPE",
    "types": r"LINE TYPE",
    "rods": r"ROD\b",
    "bodies": r"BODY\b",
    "points": r"(POINT|CONNECTION|NODE)S?\b",
    "lines": r"LINE\b",
    "outputs": r"END\b",
}
TITLE = "title"
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?")
GROUPED = re.compile(r"[-+]?\d{1,3}(,\d{3})+(\.\d*)?")  # in thousands
LARGEST = 1e30


class Row(NamedTuple):
    line: int
    text: str

    @property
    def words(self) -> list[str]:
        """Without any comment. (#) is a unit."""
        return split(re.split(r"[#!]", self.text.replace("(#", "("))[0])


Sections = dict[str, list[Row]]


def rows_of(text: str) -> list[Row]:
    """Those that have any words, of a file with no sections."""
    return [row for row in (Row(*numbered) for numbered in enumerate(text.split("\n"), 1)) if row.words]


def sections_of(text: str) -> Sections:
    """By the keys of ``NAMES``, or else by their own headings."""
    sections: Sections = {TITLE: []}
    name, is_first = TITLE, True
    for line, content in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*-{3,}[-\s]*(.*)", content):
            title = " ".join(heading[1].upper().strip("- \t").split())
            known = _known(title, is_first, after_types="types" in sections)
            if known in sections and known not in ("options", "outputs"):
                raise InputError(f"line {line}: a second table of {known}")
            is_past_the_end = "outputs" in sections and not re.search("LOAD|FORCE", title)  # and so a note
            name = known or ((title or name) if "types" in sections and not is_past_the_end else TITLE)
            is_first = is_first and not title
            sections.setdefault(name, [])
        elif content.strip():
            sections[name].append(Row(line, content))
    return sections


def _known(title: str, is_first: bool, after_types: bool) -> str | None:
    if re.search(r"\bOPTIONS\b", title):  # to take a title for them does no harm, and to miss them does
        return "options"
    for name, pattern in NAMES.items():
        if re.fullmatch(pattern, title) or (name == "types" and re.search(STARTS[name] + "|" + pattern, title)):
            return name
    if is_first or is_of_events(title):
        return None
    by_start = (name for name, pattern in NAMES.items() if re.match(f"{pattern}|{STARTS.get(name, pattern)}", title))
    anywhere = (name for name, pattern in NAMES.items() if re.search(rf"\b({pattern})\b", title))
    return next(by_start, None) or (next(anywhere, None) if after_types else None)


def is_of_events(title: str) -> bool:
    """Whether a section only says what happens during a simulation."""
    return bool(re.search("FAILURE|CONTROL", title))


def split(text: str) -> list[str]:
    """At spaces, and at any comma that cannot mark decimals or thousands."""
    words = []
    for word in text.split():
        word = word.strip(",")
        separates = (word.count(",") > 1 or ("." in word and not word[:1].isalpha())) and not GROUPED.fullmatch(word)
        words += word.split(",") if separates else [word]
    return [word for word in words if word]


def table(sections: Sections, name: str, fewest_columns: int = 0) -> list[Row]:
    """The rows of data, without those of names, of units, and of their count."""
    rows: list[Row] = []
    stated_count = None
    for row in sections.get(name, []):
        words = row.words
        if not rows and _is_count(words):
            stated_count = whole(words[0])
        elif words and (rows or _is_data(words)):
            if len(words) < fewest_columns:
                raise InputError(f"line {row.line}: expected at least {fewest_columns} columns, separated by spaces")
            rows.append(row)
    if stated_count not in (None, len(rows)):
        raise InputError(f"the table of {name} says that it has {stated_count} rows, but has {len(rows)}")
    return rows


def _is_data(words: list[str]) -> bool:
    """A row of units may hold a note with numbers in it, and a row of names one number."""
    starts_like_numbers = [bool(re.match(r"[-+]?\.?\d", word)) for word in words]
    return words[0][0] not in "([" and (starts_like_numbers[0] or sum(starts_like_numbers) > 1)


def _is_count(words: list[str]) -> bool:
    """Such as version 1's ``3 NLines``."""
    if len(words) < 2 or not words[0].isdecimal():
        return False
    return bool(re.fullmatch(r"n(types|connects|lines|points|bodies|rods)", words[1].lower()))


def number(word: str) -> float:
    if not NUMBER.fullmatch(word):
        hint = "; MoorDyn takes a decimal point" if "," in word else ""
        raise InputError(f"'{word[:LONGEST_WORD]}' is not a number{hint}")
    value = float(word.lower().replace("d", "e"))
    if not abs(value) < LARGEST:
        raise InputError(f"'{word[:LONGEST_WORD]}' is too large")
    return value


def whole(word: str) -> int:
    value = number(word)
    if value % 1 or value < 0:
        raise InputError(f"'{word}' is not an id")
    return int(value)
