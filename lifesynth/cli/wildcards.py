"""Expands `*.bool`, which the shells of Windows leave to the program."""

import glob
import os
import re
from collections.abc import Collection, Sequence

_EQUATION = re.compile(r"[\w']+(\*[\w']+)+|.*[=&|^].*")  # `*` is also AND


def expanded(words: Sequence[str], valued: Collection[str]) -> list[str]:
    """Replace each argument that has `*` or `?` with the files that it matches, if any.

    The word after one of the `valued` options stays as it is.
    """
    result = []
    for before, word in zip(["", *words], words, strict=False):
        wild = ("*" in word or "?" in word) and before not in valued and not word.startswith("-")
        if wild and not _EQUATION.fullmatch(word) and not os.path.lexists(word):
            matches = glob.glob(word.replace("[", "[[]"), recursive=True)  # noqa: PTH207
            result += sorted(matches) or [word]
        else:
            result.append(word)
    return result
