"""What `bench track` does: record commits, or compare two."""

from collections.abc import Callable

from optbench.tools.track.asv_driver import airspeed
from optbench.tools.track.project import Project
from optbench.tools.track.regressions import RegressionReport, rule

_Say = Callable[[str], None]


def record(project: Project, span: str, machine: str | None, say: _Say) -> None:
    """Measure a range of commits and publish the site. A commit that breaks is reported after that."""
    repository = project.repository
    commits = repository.commits(span)
    _mention_changes(project, say)
    branches = [branch for branch in project.config.branches if branch and repository.find(branch)]
    shown = {commit for branch in branches for commit in repository.commits(repository.commit(branch))}
    if repository.commit("HEAD") not in shown:
        branches.append("HEAD")
        shown.update(repository.commits("ALL"))
    say(f"The range holds {len(commits)} commit{'s' * (len(commits) > 1)}. What is measured already is kept.")
    with airspeed(project, machine, say) as asv:
        faults = asv.measure(commits)
        asv.publish(branches)
        if hidden := set(commits) - shown:
            say(f"Note: The site leaves out {len(hidden)} of them until their branch is checked out.")
        if faults:
            raise asv.failure(" ".join([*faults, f"The site in {project.site} has the rest."]))


def against(project: Project, reference: str, machine: str | None, say: _Say) -> RegressionReport:
    """Measure the counts of a commit and of HEAD in the same environment, and compare them."""
    earlier, later = project.repository.commit(reference), project.repository.commit("HEAD")
    _mention_changes(project, say)
    if earlier == later:
        say(
            f"Note: {reference} is the commit that is checked out, so this shows only that its counts repeat."
        )
    with airspeed(project, machine, say) as asv:
        return rule(asv.counts(earlier), asv.counts(later))


def _mention_changes(project: Project, say: _Say) -> None:
    if project.has_changes:
        say("Note: There are uncommitted changes. asv builds commits, so it sees none but the benchmarks'.")
