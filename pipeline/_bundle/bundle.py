"""The steps of making a bundle: the code, the suite, a copy of the results, the report, and the archive."""

import copy
import json
import shlex
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2
import pyarrow as pa

from pipeline._bundle.anonymous import Anonymiser, last_name, map_texts
from pipeline._bundle.code import BundledCode
from pipeline._bundle.suite import solver_section, suite_files
from pipeline._common.text import one_line
from pipeline._common.versions import build_of, package_name
from pipeline._plugins.origin import Origin, load_solver
from pipeline._report.write import write_report
from pipeline._store.derive import read_groups, write_derived
from pipeline._store.folder import Folder
from pipeline._store.instances import INSTANCES
from pipeline._store.journal import Journal
from pipeline._store.lock import has_driver
from pipeline._store.manifest import Manifest, write_manifest
from pipeline._store.plans import write_plan
from pipeline._store.schema import parquet_writer
from pipeline._store.stored import Stored
from solvers import InputError

_NOT_PACKAGES = ("python", "code")  # among a manifest's versions


def _check_whole(results: Stored) -> None:
    if has_driver(results.files):
        raise InputError(f"{results.folder} is still running; bundle it when it has finished")
    in_journal = results.journal.look_up(results.plan["run_id"].cast(pa.string())).stored
    if not results.manifest["derived"] or not in_journal[results.plan["label"].is_valid().to_numpy()].all():
        raise InputError(f"{results.folder} is unfinished or damaged; the same `pipeline run` completes it")


def _changed(table: pa.Table, changes: Mapping[str, Callable[[str], str]]) -> pa.Table:
    for name in changes.keys() & set(table.column_names):
        table = table.set_column(table.column_names.index(name), name, map_texts(table[name], changes[name]))
    return table


def _copy_instances(results: Stored, target: Folder, anonymiser: Anonymiser, code: BundledCode) -> None:
    def bundled(problem_code: str) -> str:
        stored = json.loads(problem_code)
        origin, _ = code.add_python(Origin.from_manifest(stored["origin"]), stored["digests"])
        return json.dumps(stored | {"origin": asdict(origin)})

    changes = {
        "source": lambda source: anonymiser.text(last_name(source)),
        "family": anonymiser.text,
        "problem_code": bundled,
    }
    with results.reading(INSTANCES):
        groups = (_changed(group, changes) for group in read_groups(results.files, INSTANCES))
        first = next(groups)
        with target.writing(INSTANCES) as file, parquet_writer(file, first.schema) as writer:
            writer.write_table(first)
            for group in groups:
                writer.write_table(group)


def _copy_runs(results: Stored, target: Folder, anonymiser: Anonymiser) -> None:
    """Copy the suite's own runs. The journal may also have those of earlier suites, which are left behind."""
    journal = Journal(target)
    changes = {"node": anonymiser.node, "error": anonymiser.text, "details": anonymiser.details}
    for _, table in results.journal.tables(results.plan["run_id"].cast(pa.string())):
        journal.append(_changed(table, changes))
    write_plan(target, results.plan)
    write_derived(target, results.plan, journal)


def _bundle_solvers(manifest: Manifest, kinds: set[str], code: BundledCode) -> list[dict[str, Any]]:
    """Give each solver of the manifest its origin in the bundle, and return the suite's sections."""
    sections = []
    for contender in manifest["suite"]["solvers"]:
        origin = Origin.from_manifest(contender["origin"])
        keys: dict[str, Any] = {}
        if origin.command:
            origin, keys = code.add_program(origin, contender["version"])
        elif not origin.is_built_in:
            origin, keys = code.add_python(origin, contender.get("digests", {}))
        elif required := load_solver(origin).requires:
            code.imports.add(required)
        contender["origin"] = asdict(origin)
        sections.append(solver_section(contender, keys, kinds, code.warnings))
    return sections


def _package_versions(manifest: Manifest, warnings: list[str]) -> dict[str, list[str]]:
    pins = [pin.split("==") for pin in manifest.get("packages", [])]
    if not pins:
        warnings.append("The version that did these runs recorded the versions of a few packages only.")
        pins = [[name, version] for name, version in manifest["versions"].items() if name not in _NOT_PACKAGES]
    versions: dict[str, list[str]] = {}
    for name, version in pins:
        versions.setdefault(name, []).append(version)
    return versions


def _constraints(versions: dict[str, list[str]]) -> str:
    """Return a constraints file for pip. A package has several versions if nodes differed, or after an upgrade."""
    lines = (
        f"{name}=={last}" + (f"  # some runs had {', '.join(others)}" if others else "")
        for name, (*others, last) in versions.items()
    )
    return "\n".join(lines) + "\n"


def _imported_packages(modules: Iterable[str]) -> list[str]:
    owners = metadata.packages_distributions()
    return sorted({package_name(name) for module in modules for name in owners.get(module, ())} - {"knapsack-pipeline"})


def _readme(manifest: Manifest, runs: int, has_original: bool, code: BundledCode) -> str:
    records = [*manifest["machines"].values()] or [manifest["versions"]]
    template = jinja2.Template(Path(__file__).with_name("README.md.template").read_text("utf-8"), trim_blocks=True)
    return template.render(
        name=one_line(manifest["suite"]["name"]),
        runs=runs,
        solvers=len(manifest["suite"]["solvers"]),
        instances=len(manifest["suite"]["instances"]),
        has_original=has_original,
        builds=sorted({build_of(each) for each in records if "code" in each}),
        pythons=sorted({each["python"] for each in records}),
        packages=_imported_packages(code.imports),
        code=code,
        chmod=shlex.join(["chmod", "+x", *sorted(code.executables)]),
        warnings=dict.fromkeys(map(one_line, code.warnings)),
    )


def _assemble(results: Stored, target: Folder) -> tuple[dict[str, bytes], BundledCode, list[str]]:
    """Write the bundle's results folder. Return the other files, the code, and the warnings for the author alone."""
    manifest = copy.deepcopy(results.manifest)
    suite = manifest["suite"]
    anonymiser = Anonymiser(manifest["machines"])
    code = BundledCode()
    _copy_instances(results, target, anonymiser, code)
    _copy_runs(results, target, anonymiser)
    sections = _bundle_solvers(manifest, set(results.plan["problem"].unique().to_pylist()), code)

    files = suite_files(suite, code.plugins, sections)
    readable = code.texts | {name: content.decode() for name, content in files.items()}
    readable["an instance's name"] = "\n".join(suite["instances"])
    has_original = bool(suite["text"])
    if has_original:
        files["suite-as-written.txt"] = anonymiser.text(suite["text"]).encode()
    suite["text"] = files["suite.toml"].decode()
    manifest["machines"] = {anonymiser.node(node): facts for node, facts in manifest["machines"].items()}
    write_manifest(target, manifest)
    write_report([Stored(target.location)], target)

    files["package-versions.txt"] = _constraints(_package_versions(manifest, code.warnings)).encode()
    runs = len(results.plan) - results.plan["label"].null_count
    files["README.md"] = _readme(manifest, runs, has_original, code).encode()
    revealing = [
        f"{place} contains {found!r}. It is left as it is, because the runs depend on it."
        for place, text in readable.items()
        if (found := anonymiser.find(text))
    ]
    return files | code.files, code, revealing


def _write_archive(path: Path, top: str, files: dict[str, bytes], executables: set[str], results: Path) -> None:
    with zipfile.ZipFile(path, "x", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(f"{top}/{name}")
            entry.external_attr = (0o100755 if name in executables else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        archive.write(results / INSTANCES, f"{top}/{INSTANCES}")
        for file in sorted(results.rglob("*")):
            if file.is_file():
                archive.write(file, f"{top}/results/{file.relative_to(results).as_posix()}")


def write_bundle(results: Stored, out: Path) -> list[str]:
    """Write the archive, whole or not at all, and return the warnings about it. The results are not changed."""
    if out.suffix.lower() != ".zip":
        raise InputError(f"{out}: a bundle is a ZIP archive, so its name must end in .zip")
    _check_whole(results)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=".bundle-") as scratch:
            files, code, revealing = _assemble(results, Folder(scratch))
            draft = Path(f"{scratch}.zip")
            try:
                _write_archive(draft, out.stem, files, code.executables, Path(scratch))
                draft.replace(out)
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror or error}") from None
    return list(dict.fromkeys([*code.warnings, *revealing]))
