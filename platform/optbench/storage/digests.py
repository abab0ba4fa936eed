"""SHA-256 digests of files, packages and plain data."""

import hashlib
import json
import os
from importlib.util import find_spec
from pathlib import Path

from optbench.storage.encoding import encode

_CODE_SUFFIXES = (".py", ".so", ".pyd")
_CHUNK_BYTES = 1 << 16


def package_digest(module_name: str) -> str | None:
    """Digest the code of a module's top-level package, without importing it; None if there is none."""
    try:
        spec = find_spec(module_name.partition(".")[0])
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return None
    files = [
        os.path.join(folder, name)  # noqa: PTH118 - every command digests hundreds of files, and Path is slow
        for root in spec.submodule_search_locations or ()
        for folder, _, names in os.walk(root)
        for name in names
    ]
    return digest(
        [file_digest(file) for file in sorted(files or [spec.origin or ""]) if file.endswith(_CODE_SUFFIXES)]
    )


def file_digest(path: str | Path) -> str:
    """Digest the content of a file. For a file that cannot be read, return the error."""
    hasher = hashlib.sha256()
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            while chunk := file.read(_CHUNK_BYTES):
                hasher.update(chunk)
    except OSError as error:
        return str(error)
    return hasher.hexdigest()


def digest(parts: object) -> str:
    """Digest anything that `encode` turns into plain data."""
    return hashlib.sha256(json.dumps(encode(parts), sort_keys=True).encode()).hexdigest()
