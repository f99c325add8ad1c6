"""Saying where in a suite file something is wrong."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from solvers import InputError
from solvers._common.errors import unknown

Keys = TypeVar("Keys", bound=BaseModel)


@dataclass(frozen=True)
class Place:
    file: Path
    text: str
    steps: tuple[str | int, ...] = ()

    def __truediv__(self, step: str | int) -> "Place":
        return replace(self, steps=(*self.steps, step))

    def _line(self) -> int | None:
        """Where the last step that can be found is written. TOML parsers keep no positions."""
        found = None
        previous = ""
        for step in self.steps:
            if isinstance(step, int):
                headers = list(re.finditer(rf"(?m)^[ \t]*\[\[\s*{re.escape(previous)}\s*\]\]", self.text))
                found = headers[step].start() if step < len(headers) else found
                continue
            key = re.compile(rf"(?m)^[^#\n]*?(?<![\w-]){re.escape(step)}\"?\s*[=\].]")
            match = key.search(self.text, found or 0)
            previous = step
            found = match.start() if match else found
        return None if found is None else self.text.count("\n", 0, found) + 1

    def __str__(self) -> str:
        path = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in self.steps)[1:]
        text = str(self.file)
        if line := self._line():
            text += f", line {line}"
        if path:
            text += f" ({path})"
        return text

    def error(self, cause: str) -> InputError:
        return InputError(f"{self}: {cause}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def parse(self, keys: type[Keys], content: Any, also_valid: tuple[str, ...] = ()) -> Keys:
        try:
            return keys.model_validate(content)
        except ValidationError as errors:
            # A misspelt key is also a missing one, and the misspelling is the news.
            error = min(errors.errors(), key=lambda each: each["type"] != "extra_forbidden")
        place = replace(self, steps=(*self.steps, *error["loc"]))
        if error["type"] == "extra_forbidden":
            raise place.error(unknown("key", error["loc"][-1], [*keys.model_fields, *also_valid]))
        if error["type"] == "missing":
            raise self.error(f"`{error['loc'][-1]}` is missing")
        if error["type"] == "list_type" and isinstance(error["input"], dict):
            raise place.error(f"write [[{error['loc'][-1]}]], with double brackets")
        raise place.error(f"{error['input']!r:.60} is not valid: {error['msg'].replace('Input', 'it')}")
