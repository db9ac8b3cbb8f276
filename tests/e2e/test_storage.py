"""The storage units on PostgreSQL, and dealers that share a database or lose it."""

import subprocess

import pytest
from harness import BUILD, PATIENCE


@pytest.mark.parametrize("unit", ["storage", "storage_log"])
def test_the_storage_units_pass_on_postgresql(unit, postgres, postgres_url, lk):
    done = subprocess.run(
        [BUILD / "unit" / unit], env=lk.environment({"LK_TEST_DATABASE": postgres_url}),
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=PATIENCE)
    assert done.returncode == 0 and "SKIPPED" not in done.stdout, done.stdout
    assert postgres.sql(postgres_url, "SELECT 1 FROM pg_tables WHERE tablename = 'log'")
