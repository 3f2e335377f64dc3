"""What each part of the search reports."""

from typing import NamedTuple

SETUP_SECONDS = 120  # for starting a worker and building its graphs, which are not being judged


class Finding(NamedTuple):
    flags: str  # which run this check alone
    share: float  # of what the check allows, so that over 1 is a failure
    figures: str
