"""Words that many of a run's messages share."""

from fepost.report.wording import counted


def nodes(count: int) -> str:
    return counted(count, "node")
