"""The suite that compares tuned and untuned settings on the unseen instances."""

from importlib import metadata
from pathlib import Path
from typing import Any

from pipeline._store.folder import Folder
from pipeline._suite.writing import suite_text
from pipeline._tune.design import Design
from pipeline._tune.roster import unused_label
from pipeline._tune.study import Study
from solvers import InputError

TUNED = "tuned.toml"
_HEADER = "# Written by `pipeline tune`, and written again whenever it is run on this folder.\n"


def check_room(folder: Folder, suite_file: Path) -> None:
    """A file of the user's is not written over."""
    if not folder.exists(TUNED):
        return
    is_the_suite = folder.is_local and Path(folder.path(TUNED)).resolve() == suite_file.resolve()
    if is_the_suite or not folder.read(TUNED).startswith(_HEADER.strip().encode()):
        raise InputError(f"tuning would write over your {folder}/{TUNED}; rename it, or choose another --out")


def _as_it_was(section: Any, base: Path) -> Any:
    if not isinstance(section, dict):
        return section
    kept = {key: value for key, value in section.items() if key != "tune" and value is not None}
    if "pickled" in kept:
        kept["pickled"] = str(base / kept["pickled"])
    if "command" in kept:
        kept["folder"] = str(base / kept.get("folder", ""))
    return kept


def _tuned_section(study: Study, label: str, design: Design) -> dict[str, Any]:
    """Return the tuned section. Where the section spans a grid, it has only the study's own point."""
    section = _as_it_was(study.section, design.suite.place.file.parent.absolute())
    params = study.base.params | study.best.setting
    # A list that is one value stands in a grid of one, or it might be taken for a grid itself.
    section["params"] = {name: [value] if isinstance(value, list) else value for name, value in params.items()}
    own = section.get("budget", {})
    budget = study.base.budget
    point = {"evaluations": budget.evaluations, "time": budget.seconds, "memory": budget.memory}
    for key, limit in (design.content.get("budget", {}) | own).items():
        if isinstance(limit, list):
            section["budget"] = section.get("budget", {}) | {key: point[key] or False}
    section["label"] = label
    return {"name": section["name"], "label": label} | section  # these two come first in the file


def final_labels(design: Design) -> list[str]:
    """Return for each study the label of its choice in the tuned suite. A setting that the suite has keeps its own."""
    labels = {contender.label: contender.label for contender in design.suite.contenders}
    for study in design.studies:
        labels.setdefault(study.best.contender.label, unused_label(f"{study.base.label}-tuned", set(labels.values())))
    return [labels[study.best.contender.label] for study in design.studies]


def _description(design: Design, cautions: list[str]) -> str:
    counts = "; ".join(f"{study.base.label}: {len(study.trials)} trials" for study in design.studies)
    sentences = [
        f"The {len(design.split.unseen)} instances of {design.suite.name} that tuning never saw.",
        f"Tuned on {len(design.split.train)} others with Optuna {metadata.version('optuna')} ({counts}).",
    ]
    return " ".join(sentences + cautions)


def tuned_suite(design: Design, instances: list[Any], cautions: list[str]) -> dict[str, Any]:
    content = design.content
    base = design.suite.place.file.parent.absolute()
    suite: dict[str, Any] = {"description": _description(design, cautions)}
    suite |= {key: content[key] for key in ("seed", "repeats", "exact", "budget") if key in content}
    if content.get("plugins"):
        suite["plugins"] = [str(base / path) for path in content["plugins"]]
    if baseline := design.suite.report["baseline"]:  # a paper's tables, in contrast, need all of its instances
        suite["report"] = {"baseline": baseline}

    solvers = [_as_it_was(section, base) for section in content["solvers"]]
    present = {contender.label for contender in design.suite.contenders}
    for study, label in zip(design.studies, final_labels(design), strict=True):
        if label not in present:
            solvers.append(_tuned_section(study, label, design))
            present.add(label)
    return suite | {"solvers": solvers, "instances": instances}


def as_toml(suite: dict[str, Any]) -> bytes | None:
    """Return None if the suite holds what a file cannot, such as a problem or a function in memory."""
    try:
        return (_HEADER + suite_text(suite)).encode()
    except (TypeError, UnicodeEncodeError):
        return None
