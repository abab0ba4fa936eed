"""The pip requirement for this optbench. A package index may hold a different optbench, or none."""

import json
from importlib.metadata import Distribution


def requirement(installed: Distribution) -> str:
    """Return the git URL at its commit, the folder or the archive that was installed, or else the version."""
    origin = json.loads(installed.read_text("direct_url.json") or "{}")  # PEP 610
    url = origin.get("url")
    if url is None:
        return f"optbench=={installed.version}"
    if checkout := origin.get("vcs_info"):
        url = f"{checkout['vcs']}+{url}@{checkout['commit_id']}"
    if folder := origin.get("subdirectory"):
        url += f"#subdirectory={folder}"
    return f"optbench @ {url}"
