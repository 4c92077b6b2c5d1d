"""The results folder: ``study.json`` lists the runs, and ``runs/KEY.json`` holds each one's record."""

import json
from pathlib import Path
from typing import Any

import attrs

from bucketcut.errors import InputError
from bucketcut.output.files import write_atomically
from bucketcut.studies.task import FORMAT, Record

_MANIFEST_KEYS = {"name", "title", "bundled", "study_sha256", "baseline", "instances", "configurations", "runs"}
_RECORD_KEYS = {"key", "outcome", "error", "result", "config", "versions", "hardware"}


class DamagedError(InputError):
    """A stored file is not what bucketcut wrote."""


@attrs.frozen
class Store:
    folder: Path

    def begin(self, manifest: dict[str, Any]) -> None:
        """Make this the study that the folder reports. Records of its earlier states stay, should they come back."""
        if (self.folder / "study.json").exists() and (other := self.manifest()["name"]) != manifest["name"]:
            raise InputError(f"{self.folder}: this holds the study {other!r}; choose another folder with --results")
        try:
            (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot make the results folder: {error.strerror}") from None
        write_atomically(self.folder / "study.json", json.dumps(manifest, indent=1) + "\n")

    def manifest(self) -> dict[str, Any]:
        if not (self.folder / "study.json").exists():
            raise InputError(f"{self.folder}: no results here; run the study first, or name its results folder")
        return _read(self.folder / "study.json", _MANIFEST_KEYS)

    def save(self, record: Record) -> None:
        write_atomically(self._path(record["key"]), json.dumps(record) + "\n")

    def record(self, key: str | None) -> Record | None:
        return _read(self._path(key), _RECORD_KEYS) if key and self._path(key).exists() else None

    def _path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"


def _read(path: Path, keys: set[str]) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    except ValueError:
        content = None
    if isinstance(content, dict) and content.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: this has format {content['format']!r}, but this version reads format {FORMAT}")
    if not isinstance(content, dict) or not keys <= content.keys():
        raise DamagedError(f"{path}: this file is damaged; delete it and run the study again")
    return content
