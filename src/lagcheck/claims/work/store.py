"""Claims' records on disk, each under its key."""

import hashlib
import json
import os
import shutil
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from platformdirs import user_cache_path

from lagcheck.claims.records.record import ClaimRecord
from lagcheck.claims.work.keys import library_digest
from lagcheck.documents.files import write_whole
from lagcheck.errors import InputError

_VERSIONS_KEPT = 8
"""Each version of the library has a folder, and those of older versions are removed."""


class Store:
    """The results of this version of the library, in the cache that LAGCHECK_CACHE may move."""

    def __init__(self) -> None:
        root = Path(os.environ.get("LAGCHECK_CACHE") or user_cache_path("lagcheck")) / "claims"
        self.folder = root / library_digest()[:16]
        with suppress(OSError):  # without a cache, everything is computed
            if not self.folder.is_dir():
                self.folder.mkdir(parents=True)
                versions = sorted(root.glob("[0-9a-f]" * 16), key=os.path.getmtime)
                for old in versions[:-_VERSIONS_KEPT]:
                    shutil.rmtree(old)

    def get(self, key: str | None) -> ClaimRecord | None:
        """The record under this key; None if there is none, or its file is damaged or misplaced."""
        if key is None:
            return None
        with suppress(OSError):
            checksum, _, content = (self.folder / key).read_bytes().partition(b"\n")
            if checksum == _checksum(key, content):
                return ClaimRecord(**json.loads(content))
        return None

    def put(self, key: str | None, record: ClaimRecord) -> None:
        if key is not None:
            content = json.dumps(asdict(record), default=float).encode()
            with suppress(InputError):  # a full disk costs only the next run's time
                write_whole(self.folder / key, _checksum(key, content) + b"\n" + content)


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).hexdigest().encode()
