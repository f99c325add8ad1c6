"""The keys of a suite file."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Repeats = Annotated[int, Field(ge=1, le=10**7)]
Text = Annotated[str, Field(min_length=1)]

NOT_TUNED = (
    "the suite has `tune` keys, which only `pipeline tune` uses; its solvers run here with their untuned settings"
)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class ExactKeys(Section):
    time: Any = "10s"
    memory: Any = None


class BudgetKeys(Section):
    """`false` lifts a limit that the suite's budget sets."""

    evaluations: Any = None
    time: Any = None
    memory: Any = None


class SolverKeys(Section):
    name: Text
    label: Text | None = None
    params: dict[str, Any] = {}
    budget: dict[str, Any] = {}
    repeats: Repeats | None = None
    command: Annotated[list[str], Field(min_length=1)] | None = None
    problem: Text | None = None
    stochastic: bool | None = None
    folder: Text | None = None  # where a `command` runs, if not beside the suite
    pickled: Text | None = None  # the file in which a bundle keeps a function from a script or a notebook
    tune: dict[str, Any] | None = None  # by parameter, a range or a list of choices

    @model_validator(mode="after")
    def _folder_needs_a_command(self) -> Self:
        if self.folder and not self.command:
            raise ValueError("only a `command` takes the key `folder`")
        return self


class RangeKeys(Section):
    low: Any
    high: Any
    log: bool = False


class TuneKeys(Section):
    trials: Annotated[int, Field(ge=2, le=10**4)] = 100
    train: Annotated[float, Field(gt=0, lt=1)] = 0.5
    batch: Annotated[int, Field(ge=1)] = 10


class ReportKeys(Section):
    baseline: Text | None = None
    published: Text | None = None
    best_known: Text | None = None
    study: Literal["gdee", "dee", "dkp", "bpsog", "vrea", "chu-beasley"] | None = None


class SuiteKeys(Section):
    description: str = ""
    seed: int = 1
    repeats: Repeats = 1
    plugins: list[str] = []
    budget: dict[str, Any] = {}
    exact: Any = True
    report: dict[str, Any] = {}
    tune: dict[str, Any] | None = None
    instances: Annotated[list[Any], Field(min_length=1)]  # from Python, also problems and instances
    solvers: Annotated[list[Any], Field(min_length=1)]  # from Python, also functions

    @property
    def is_tuned(self) -> bool:
        return self.tune is not None or any(isinstance(each, dict) and "tune" in each for each in self.solvers)
