"""The two actions of `bench track`: record a range of commits, or compare two commits."""

from collections.abc import Callable

from optbench.tools.track.asv_driver import open_asv
from optbench.tools.track.project import Project
from optbench.tools.track.regressions import RegressionReport, compare_counts

_Say = Callable[[str], None]


def record(project: Project, span: str, machine: str | None, say: _Say) -> None:
    """Measure a range of commits and publish the site. Broken commits are reported after publishing."""
    repository = project.repository
    commits = repository.commits(span)
    _mention_changes(project, say)
    branches = [branch for branch in project.config.branches if branch and repository.find(branch)]
    shown = {commit for branch in branches for commit in repository.commits(repository.commit(branch))}
    if repository.commit("HEAD") not in shown:
        branches.append("HEAD")
        shown.update(repository.commits("ALL"))
    noun = "commits" if len(commits) > 1 else "commit"
    say(f"The range holds {len(commits)} {noun}. Existing measurements are kept.")
    with open_asv(project, machine, say) as asv:
        faults = asv.measure(commits)
        asv.publish(branches)
        if hidden := set(commits) - shown:
            say(f"Note: The site leaves out {len(hidden)} of the commits until their branch is checked out.")
        if faults:
            raise asv.failure(" ".join([*faults, f"The site in {project.site} has the other results."]))


def against(project: Project, reference: str, machine: str | None, say: _Say) -> RegressionReport:
    """Measure the counts of a commit and of HEAD in the same environment, and compare them."""
    earlier, later = project.repository.commit(reference), project.repository.commit("HEAD")
    _mention_changes(project, say)
    if earlier == later:
        say(f"Note: {reference} is the commit that is checked out, so this checks only that counts repeat.")
    with open_asv(project, machine, say) as asv:
        return compare_counts(asv.counts(earlier), asv.counts(later))


def _mention_changes(project: Project, say: _Say) -> None:
    if project.has_changes:
        say("Note: asv builds commits, so it ignores your uncommitted changes, except to the benchmarks.")
