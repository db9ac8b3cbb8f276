"""Recovering a 32-byte key from 3 of 5 shares: the recovery page in Chromium, beside liblatinkey."""

import ctypes
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from _programs import BUILD, LATINKEY, THREE_OF_FIVE, judge, output_of

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/e2e"))
from webdriver import Chromium  # noqa: E402

DEALS, RUNS, LIMIT = 20, 25, 10  # each deal has its own square, and some take longer to complete

# The calls that the page makes, through its own script. A browser's clock is coarse, so runs are summed.
IN_PAGE = (ROOT / "client/page/web/library.js").read_text() + """
    const [deals, runs] = values
    await startLibrary()
    const recover = (shares) => {
      shares.forEach((share, number) => call('add', [`${number}\\0`, share], 0))
      JSON.parse(callForText('settle'))
      const secret = call('secret')
      shares.forEach(() => call('remove', [], 0))
      return [...secret]
    }
    const time = (shares, times) => {
      const start = performance.now()
      for (let run = 0; run < times; run++) recover(shares)
      return (performance.now() - start) / times
    }
    return [time(deals[0], 1), deals.map((shares) => time(shares, runs)), deals.map(recover)]
"""


def native_milliseconds(library, shares):
    start = time.process_time()
    for _ in range(RUNS):
        pool, secret = ctypes.c_void_p(), ctypes.c_void_p()
        assert not library.latinkey_pool_new(ctypes.byref(pool), None)
        for share in shares:
            assert not library.latinkey_pool_add(pool, b"share", share, ctypes.c_size_t(len(share)))
        assert not library.latinkey_recover(ctypes.byref(secret), pool)
        library.latinkey_bytes_free(secret)
        library.latinkey_pool_free(pool)
    return 1000 * (time.process_time() - start) / RUNS


def main():
    library = ctypes.CDLL(str(next(BUILD.glob("liblatinkey.so.*.*"))))
    keys, deals = [os.urandom(32) for _ in range(DEALS)], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for number, key in enumerate(keys):
            output_of(LATINKEY, "split", *THREE_OF_FIVE, "--out", folder / str(number), stdin=key)
            deals.append([(folder / f"{number}/{holder}.share").read_bytes() for holder in ("ann", "cat", "eve")])
        output_of(LATINKEY, "page", "--out", folder / "page.html")
        size = (folder / "page.html").stat().st_size
        native = statistics.mean(native_milliseconds(library, shares) for shares in deals)
        with Chromium(folder) as browser:
            browser.go((folder / "page.html").as_uri())
            time.sleep(2)  # for the browser to finish starting
            first, times, secrets = browser.run(IN_PAGE, [[share.decode() for share in deal] for deal in deals], RUNS)
    assert list(map(bytes, secrets)) == keys
    page = statistics.mean(times)
    print(f"the page's first recovery, while the browser still compiles it: {first:.1f} ms")
    return 0 if all([
        judge(f"the page: {page:.2f} ms, liblatinkey: {native:.2f} ms, ratio {page / native:.1f} (target: at most {LIMIT})",
              page <= LIMIT * native),
        judge(f"the page: {size:,} bytes (target: under 3,000,000)", size < 3_000_000)]) else 1


sys.exit(main())
