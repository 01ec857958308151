"""What stopesim raises, or warns of, when its input is at fault."""

import warnings
from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches

# Words that may be added to a name, or left out of it, and leave it the same quantity.
_KINDS = {"angle", "ratio", "coefficient", "of"}
_PADDING = _KINDS | {
    "youngs",
    "elastic",
    "hydraulic",
    "internal",
    "effective",
    "fill",
    "stope",
    "wall",
    "cell",
}
_PADDING |= {"m", "kpa", "mpa", "deg", "h"}


class InputError(ValueError):
    """Bad input. The message names the file, the key and the cause, a line for each fault."""


class InputWarning(UserWarning):
    """Input that could be read, but perhaps not as it was meant."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` most resembles, if any does."""
    words = list(known)
    matches = get_close_matches(word, words, n=1) or [
        candidate for candidate in words if min(len(word), len(candidate)) > 2 and word in candidate
    ]
    return matches[0] if matches else None


def misspelt(name: str, known: Iterable[str]) -> str | None:
    """The known name of which `name` is a slip or a short form, and never that of another quantity.

    Both are words joined by underscores. One word more, as in dry_density, may make another quantity.
    """

    def same(word: str, other: str) -> bool:
        return (
            _likeness(word, other) >= 0.75 or word == 2 * other or (len(word) > 2 and other.startswith(word))
        )

    def covers(words: list[str], others: list[str]) -> bool:
        return all(word in _PADDING or any(same(word, other) for other in others) for word in words)

    words, found = name[:100].split("_"), []
    for candidate in known:
        own = candidate.split("_")
        likeness = _likeness("".join(words), "".join(own))
        spelt_out = all(word in _PADDING or any(same(mine, word) for mine in words) for word in own)
        shared = any(same(word, other) for word in words for other in own if other not in _KINDS)
        if (len(words) != len(own) and likeness >= 0.9) or (shared and spelt_out and covers(words, own)):
            found.append((likeness, candidate))
    return max(found, key=lambda pair: pair[0])[1] if found else None


def _likeness(first: str, second: str) -> float:
    return SequenceMatcher(None, first, second).ratio()


def prefixed(prefix: str, message: object) -> str:
    """Each line of a message, after the file or the key that it is about, if there is one."""
    return "\n".join(f"{prefix}: {line}" if prefix else line for line in str(message).split("\n"))


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 case" and "1,200 cases"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shown(value: object) -> str:
    """A value as its author wrote it, cut short and free of control characters."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    text = "".join(char if char.isprintable() else " " for char in text[:61])
    text = text if len(text) <= 60 else text[:57] + "..."
    return f'"{text}"' if isinstance(value, str) else text
