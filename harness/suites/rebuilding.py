"""Reconstruction of the instance of a stored result."""

import pickle
import tempfile
from dataclasses import replace
from pathlib import Path

from harness.jobs.instances import instance_hash
from harness.jobs.specs import Attachments, InstanceSpec
from harness.results import store as stores
from harness.results.published import RUNS, read_runs
from harness.results.references import Record
from harness.running import building, pool
from harness.shipping import EXPERIMENTS
from harness.suites import instance_specs
from harness.user_code import copies, loading, locations, pickling
from stochmatroid import InputError, Instance, OracleMatroid
from stochmatroid.errors import unknown_name_error
from stochmatroid.kernels.oracle import OracleKernels

# Temporary copies of the user's folders, keyed by `Attachments.key`.
Copies = dict[str, tempfile.TemporaryDirectory[str]]


def rebuild_instance(source: Path, name: str) -> Instance:
    """Rebuild an instance of an output folder or a runs.csv, and check it against its hash."""
    folder = source if source.is_dir() else source.parent
    if source in (folder, folder / RUNS) and stores.has_store(folder):
        with stores.reading(folder) as store:
            record = _find_record(name, store.records())
            attachments = store.attachments(record)
    else:
        record = _find_record(name, read_runs(folder / RUNS if source.is_dir() else source))
        attachments = spec_of(record, Path()).attachments
    instance = _build(record, attachments)
    if instance_hash(instance) != record["instance_hash"]:
        raise InputError(
            f"{name} was rebuilt, but its hash differs from that of the instance that was solved. "
            "Its file, its generator's data or a library has changed, or the generator uses "
            "random numbers other than its rng or seed"
        )
    return instance


def spec_of(row: Record, folder: Path) -> InstanceSpec:
    """Specify the instance of a row of runs.csv. The user's files are looked up in `folder`."""
    recipe = row["recipe"]
    seeds = [row["seed"]]
    if not recipe:
        raise InputError(f"{row['instance']} cannot be rebuilt: its recipe is missing")
    if "file" not in recipe:
        shape = recipe["shape"]
        return instance_specs.from_generator(
            shape, recipe["costs"], recipe["parameters"], seeds, folder
        )[0]
    file = recipe["file"]
    found = next(
        (candidate for candidate in (folder, EXPERIMENTS) if (candidate / file).exists()), folder
    )
    return instance_specs.from_file(file, "", recipe["parameters"], seeds, found)[0]


def with_stored_code(references: list[str], attachments: Attachments, roots: Copies) -> Attachments:
    """Return attachments that run the stored version of a generator.

    If its code has changed, they point to a copy of the current folder with the stored code
    restored.
    """
    if not loading.missing_files(attachments):
        return attachments
    if attachments.key not in roots:
        folders = {path for name in references for path in loading.import_path(name, attachments)}
        stored = {
            str(attachments.resolve_path(name)): text for name, text in attachments.files.items()
        }
        roots[attachments.key] = tempfile.TemporaryDirectory(prefix="stochmatroid-")
        # A file missing from the copy is detected when the instance is compared with its hash.
        present = copies.pack({attachments.resolve_path("."), *folders}).files
        copies.unpack(present | stored, roots[attachments.key].name)
    return replace(attachments, root=roots[attachments.key].name)


def _find_record(name: str, records: list[Record]) -> Record:
    """Return a run on the named instance that has a hash, preferably one that has finished."""
    runs = [record for record in records if record["instance"] == name]
    if not runs:
        names = {record["instance"] for record in records}
        raise unknown_name_error("instance", name, names, f"see the column instance of {RUNS}")
    hashed = [run for run in runs if run.get("instance_hash")]
    if not hashed:
        raise InputError(f"{name} was never built, so it has no hash: {runs[0].get('reason')}")
    return max(hashed, key=lambda run: "sources" in run)


def _build(record: Record, attachments: Attachments) -> Instance:
    references = locations.references_in(record["recipe"])
    if not references:
        return building.build(record["recipe"], record["seed"], attachments)
    roots: Copies = {}
    try:
        restored = with_stored_code(references, attachments, roots)
        # A worker imports the code, since this process may have loaded another version of it.
        pickled = pool.call_in_worker(
            str([references, restored.root]), _build_and_pickle, record, restored
        )
    finally:
        for root in roots.values():
            root.cleanup()
    instance: Instance = pickle.loads(pickled)
    return instance


def _build_and_pickle(record: Record, attachments: Attachments) -> bytes:
    instance = building.build(record["recipe"], record["seed"], attachments)
    matroid = instance.matroid
    if isinstance(matroid, OracleMatroid):
        # The generator's namespace wraps the oracle, and exists only in this worker.
        matroid.kernels = OracleKernels(matroid.size, matroid._is_independent)
    reference = locations.references_in(record["recipe"])[0]
    with loading.namespace_of(reference, attachments).activated():
        return pickling.dumps_by_value(instance)
