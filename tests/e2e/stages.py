"""Shares the tests out between `make test` and `make test SANITIZE=1`, to keep both within their times.

Each test runs in at least one of the two. With ALL=1, or under pytest by hand, nothing is left out.
"""

import os

from harness import SANITIZED

# A test for either database takes SQLite in the plain run and PostgreSQL in the other, unless it is listed here.
# These mostly wait for database servers, or walk the error paths that the sanitisers watch.
SANITISED_ONLY = {"test_failover", "test_faults_blind_cli", "test_faults_cli", "test_storage"}

# Their subject is a document, wording, a tool, another implementation or a kill. Other tests run the same C code.
PLAIN_ONLY = {"test_blind_life", "test_cli", "test_committee_ranks", "test_consent_screen", "test_faults_kills",
              "test_formats", "test_guides", "test_hierarchy", "test_layout_check", "test_links", "test_lists",
              "test_log_actions", "test_openapi", "test_release_1", "test_release_1_interface", "test_three_ways"}


def database_of(item):
    spec = getattr(item, "callspec", None)
    return spec.params.get("database") if spec else None


def share_out(items):
    """Gives the items of this run."""
    if not os.environ.get("LK_SHARED_OUT"):
        return items
    names = {item.nodeid for item in items}

    def runs_here(item):
        module = item.path.stem
        if module in PLAIN_ONLY | SANITISED_ONLY:
            return (module in SANITISED_ONLY) == SANITIZED
        mine, other = ("postgresql", "sqlite") if SANITIZED else ("sqlite", "postgresql")
        name, _, case = item.nodeid.partition("[")
        has_twin = database_of(item) == other and f"{name}[{case.replace(other, mine)}" in names
        skipped_there = not SANITIZED and item.get_closest_marker("skipif")
        return not has_twin or bool(skipped_there)

    return [item for item in items if runs_here(item)]
