"""A plugin for stock age that stands in for a hardware key: it asks for the PIN 1234.

It protects nothing. A recipient and its identity hold the same bytes, which are also the stanza's tag.
"""

import base64

DIGITS = "qpzry9x8gf2tvdw0s3jn54khce6mua7l"


def bech32(prefix, digits):
    total = 1
    expanded = [ord(c) >> 5 for c in prefix] + [0] + [ord(c) & 31 for c in prefix]
    for value in expanded + [DIGITS.index(c) for c in digits] + [0] * 6:
        top, total = total >> 25, (total & 0x1FFFFFF) << 5 ^ value
        for bit, term in enumerate((0x3B6A57B2, 0x26508E6D, 0x1EA119FA, 0x3D4233DD, 0x2A1462B3)):
            total ^= term * (top >> bit & 1)
    return f"{prefix}1{digits}" + "".join(DIGITS[(total ^ 1) >> 5 * (5 - i) & 31] for i in range(6))


def key_pair(digit, name="pin"):
    """An identity and its recipient."""
    return bech32(f"age-plugin-{name}-", digit * 16).upper(), bech32(f"age1{name}", digit * 16)


def send(words, body=b""):
    print(f"-> {words}\n{base64.b64encode(body).decode().rstrip('=')}", flush=True)


def receive():
    words, body = input().split()[1:], ""
    while len(line := input()) == 64:
        body += line
    return words, base64.b64decode(body + line + "==")


def ask(words, body=b""):
    send(words, body)
    return receive()[1]


def main():
    given = list(iter(receive, (["done"], b"")))
    tags = [words[1].lower()[-22:-6] for words, _ in given if words[0].startswith("add-")]
    for words, body in given:
        if words[0] == "wrap-file-key":
            for tag in tags:
                ask(f"recipient-stanza 0 pin {tag}", body[::-1])
        elif words[:3] == ["recipient-stanza", "0", "pin"] and words[3] in tags:
            ask("msg", b"touch the key")
            if ask("request-secret", b"PIN:") == b"1234":
                ask("file-key 0", body[::-1])
            else:
                ask("error internal", b"wrong PIN")
    send("done")


if __name__ == "__main__":
    main()
