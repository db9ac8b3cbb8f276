"""Splits standard input under a policy, into HOLDER.share files in the current folder.

    python3 split.py '2 of (ann, bob, cat)' <root.key

Python cannot wipe its own copies of the secret and the shares.
"""

import ctypes
import os
import sys
from ctypes import POINTER, byref, c_char_p, c_size_t, c_void_p

lib = ctypes.CDLL("liblatinkey.so.1")
for name, result, arguments in [
    ("error_message", c_char_p, [c_void_p]),
    ("error_free", None, [c_void_p]),
    ("request_new", c_void_p, [POINTER(c_void_p), c_char_p]),
    ("request_free", None, [c_void_p]),
    ("split", c_void_p, [POINTER(c_void_p), c_void_p, c_char_p, c_size_t]),
    ("deal_count", c_size_t, [c_void_p]),
    ("deal_holder", c_char_p, [c_void_p, c_size_t]),
    ("deal_share", c_char_p, [c_void_p, c_size_t]),
    ("deal_free", None, [c_void_p]),
]:
    function = getattr(lib, f"latinkey_{name}")
    function.restype, function.argtypes = result, arguments


def check(error: int | None) -> None:
    if error is not None:
        message = lib.latinkey_error_message(error).decode()
        lib.latinkey_error_free(error)
        raise SystemExit(message)


def split(policy: str, secret: bytes) -> dict[str, bytes]:
    request, deal = c_void_p(), c_void_p()
    try:
        check(lib.latinkey_request_new(byref(request), policy.encode()))
        check(lib.latinkey_split(byref(deal), request, secret, len(secret)))
        return {lib.latinkey_deal_holder(deal, i).decode(): lib.latinkey_deal_share(deal, i)
                for i in range(lib.latinkey_deal_count(deal))}
    finally:
        lib.latinkey_deal_free(deal)
        lib.latinkey_request_free(request)


if __name__ == "__main__":
    os.umask(0o077)
    for holder, share in split(sys.argv[1], sys.stdin.buffer.read()).items():
        with open(f"{holder}.share", "xb") as file:
            file.write(share)
