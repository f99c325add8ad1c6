"""The keys of an [[instances]] section."""

from dataclasses import fields
from typing import Annotated, Any

from pydantic import ConfigDict, Field, create_model

from pipeline._instances.options import FLAGS, ReadOptions, Texts
from pipeline._suite.schema import Section, Text


class Selection(Section):
    only: list[str] = Field(default_factory=list)
    family: Text | None = None


# A suite gives lists where Python may give any sequence, and its texts must not be empty.
_KEY_TYPES: dict[Any, Any] = {
    str | None: Text | None,
    str | int | None: Text | int | None,
    Texts: Text | list[Text] | None,
}
_READING_KEYS: dict[str, Any] = {
    each.name: (each.type if FLAGS[each.name].may_be_empty else _KEY_TYPES.get(each.type, each.type), each.default)
    for each in fields(ReadOptions)
}
_ReadingKeys: Any = create_model("ReadingKeys", __base__=Selection, **_READING_KEYS)


class FileKeys(_ReadingKeys):
    """Beside these keys, it has one for each field of `ReadOptions`."""

    path: Text | None = None
    dataset: Text | None = None
    optional: bool = False
    problem: Text | None = None  # the kind of a custom problem, whose own `read` reads the files

    @property
    def reading_options(self) -> ReadOptions:
        return ReadOptions(**{name: getattr(self, name) for name in FLAGS})


class GeneratorKeys(Selection):
    """Any other key is a parameter of the generator."""

    model_config = ConfigDict(extra="allow")
    generator: Text
    count: Annotated[int, Field(ge=1, le=10**6)] = 1
    seed: Annotated[int, Field(ge=0, lt=2**16)] = 0
