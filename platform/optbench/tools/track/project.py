"""Finds a project that is set up for asv, and reads its configuration."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from optbench.contract.errors import InputError
from optbench.tools.track.repository import Repository

_CONFIGURATIONS = ("asv.conf.json", "asv.conf.jsonc")
_FOLDERS = ("repo", "benchmark_dir", "env_dir", "results_dir", "html_dir")


@dataclass(frozen=True)
class Project:
    """The folder with asv's configuration, that configuration with absolute paths, and the repository."""

    root: Path
    config: Any
    repository: Repository

    @classmethod
    def around(cls, folder: Path) -> "Project":
        """Return the project of the nearest configuration in the folder or above it."""
        repository = Repository.around(folder)
        above = [path for path in (folder, *folder.parents) if path.is_relative_to(repository.top)]
        found = [path / name for path in above for name in _CONFIGURATIONS if (path / name).is_file()]
        if not found:
            raise InputError(
                f"There is no asv.conf.json in {folder} or above it in the repository. "
                "`bench new-plugin NAME` writes a package that has one."
            )
        config = _read(found[0])
        if Path(config.repo) != repository.top:
            raise InputError(
                f'In {found[0]}, "repo" is not the top of its git repository, which is {repository.top}. '
                'Run `git init` beside that file, or set "repo" and "repo_subdir".'
            )
        return cls(found[0].parent, config, repository)

    @property
    def site(self) -> Path:
        """The folder of the published site."""
        return Path(self.config.html_dir)

    @property
    def log(self) -> Path:
        """The file that holds asv's output."""
        return Path(self.config.env_dir) / "track.log"

    @property
    def has_changes(self) -> bool:
        """Whether there are uncommitted changes, other than what asv writes."""
        written = (self.config.env_dir, self.config.results_dir, self.config.html_dir)
        return self.repository.has_changes(map(Path, written))


def _read(path: Path) -> Any:
    if missing := [name for name in ("asv", "filelock", "virtualenv") if find_spec(name) is None]:
        raise InputError(
            f"{missing[0]} is not installed. Install optbench with its extra `track`: pip install '.[track]' "
            "in its clone."
        )
    from asv.config import Config
    from asv.util import UserError

    try:
        config = Config.load(str(path))
        for key in _FOLDERS:
            setattr(config, key, str((path.parent / getattr(config, key)).resolve()))
    except (UserError, OSError, TypeError, ValueError) as error:
        raise InputError(f"{path} cannot be used: {error}") from error
    return config
