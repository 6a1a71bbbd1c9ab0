"""Finished jobs on disk: a JSON file each, named by all that decided the result."""

import json
from collections.abc import Mapping
from dataclasses import Field, fields, is_dataclass
from datetime import date
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from gaterl.core.files import write_text
from gaterl.runners.jobs.job import Job, release

FORMAT = 1

# Fields that are younger than the format. They count only where they are set, so that a day which
# does not use them has the fingerprint, and a sweep on it the folders, that they always had.
LATER_FIELDS = {"neighbours", "published", "deboard", "board", "notice", "costs"}


class ResultCache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # Written now, so that a folder which cannot be written is found before the work is done.
        write_text(folder / "README.txt", "Finished jobs. Delete this folder to run them again.\n")

    def find(self, job: Job) -> dict[str, Any] | None:
        """The job's result, unless that or its folder is missing, or it cannot be read."""
        if job.folder and not job.folder.is_dir():
            return None
        try:
            stored = json.loads(self._path(job).read_bytes())
            return dict(stored["result"]) if stored["format"] == FORMAT else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def store(self, job: Job, result: dict[str, Any]) -> None:
        stored = {"format": FORMAT, "gaterl": release(), "job": job.name, "result": result}
        write_text(self._path(job), json.dumps(stored, indent=2) + "\n")

    def _path(self, job: Job) -> Path:
        return self.folder / f"{fingerprint(job.work)}.json"


def fingerprint(work: partial[Any]) -> str:
    """The same in every process for one function, its positional arguments and one release."""
    call = [release(), work.func.__name__, work.args]
    return sha256(json.dumps(_plain(call)).encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    match value:
        case str() | int() | float() | None:
            return value
        case bytes():
            return sha256(value).hexdigest()
        case np.ndarray():
            return [value.dtype.str, value.shape, _plain(value.tobytes())]
        case np.generic():
            return value.item()
        case date():
            return value.isoformat()
        case Mapping():
            return [[_plain(key), _plain(value[key])] for key in sorted(value)]
        case set() | frozenset():
            return sorted(map(_plain, value))
        case list() | tuple():
            return [*map(_plain, value)]
        case _ if is_dataclass(value):
            return {
                f.name: _plain(getattr(value, f.name)) for f in fields(value) if _counts(f, value)
            }
    raise TypeError(f"A job's arguments cannot include a {type(value).__name__}.")


def _counts(field: Field[Any], record: Any) -> bool:
    unset = field.name in LATER_FIELDS and getattr(record, field.name) == field.default
    return field.compare and not unset
