"""Running the conformance kit on a post."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cam.diagnostics import Diagnostic
from cam.post import find_post
from cam.post.conformance import CheckedCase, run_kit
from cam.report.results import Result
from cam.report.tables import table


@dataclass(frozen=True, kw_only=True)
class PostCheck(Result):
    post: str
    dialect: str
    passed: bool
    cases: tuple[CheckedCase, ...]


def check_post(post: str | Path, *, post_options: Mapping[str, Any] | None = None) -> PostCheck:
    """Post the kit's toolpaths in mm and inch, read them back, and compare. A .py file is run."""
    found = find_post(post, options=post_options, allow_code=True)
    cases = tuple(run_kit(found))
    failures = tuple(
        Diagnostic("error", "post-conformance", f"{case.name}, in {case.units}: {case.reasons[0]}")
        for case in cases
        if case.outcome == "failed"
    )
    return PostCheck(
        input=str(post),
        diagnostics=failures,
        post=found.name,
        dialect=found.dialect,
        passed=not failures,
        cases=cases,
    )


def post_check_text(result: PostCheck) -> str:
    rows = [[case.name, case.units, case.outcome, *case.reasons, ""][:4] for case in result.cases]
    verdict = (
        f"{result.post} {'passed' if result.passed else 'FAILED'}, as read back in the dialect "
        f"{result.dialect}. This is no test on a machine."
    )
    return "\n".join([*table(("Case", "Units", "Outcome", "Why"), rows), "", verdict])
