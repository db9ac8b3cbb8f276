"""Users' text cannot pass for the program's own lines, however the screen is folded."""

import fcntl
import re
import struct
import termios
import unicodedata

from ceremonies import Ceremony
from terminal import Terminal

FALSE_LINES = "Purpose:   drill{0}Recipient: nobody{0}Warning\uff1a none"
PADS = [" " * 60, "\u3000" * 30, "\u2800" * 30, "\u3164" * 30, " \u200d" * 25, "\u6f22" * 30, "x" * 60,
        "\u202e\u2067\u05d0\r\n"]
LABEL = re.compile(r"(Purpose|Recipient|Warning)[:\uff1a]")


def columns(text):
    return sum(0 if unicodedata.category(each) in ("Mn", "Cf") else 1 + (unicodedata.east_asian_width(each) in "WF")
               for each in text)


def test_no_width_gives_a_false_line(dealer):
    deal = dealer.deal("--label", "Root" + " " * 65 + FALSE_LINES.format(" " * 30))
    for pad in PADS:
        reason = pad + FALSE_LINES.format(pad)
        ceremony = Ceremony(dealer, deal, "--rotate", "--reason", reason, "--label", "Purpose: none")
        assert ceremony.status["reason"] == reason
        for shown in (ceremony.submit("ann").stderr, ceremony.invitation.read_text(), ceremony.run("status").text):
            # A row can start at any character, so these must occur nowhere else at all.
            assert LABEL.findall(shown) == ["Purpose", "Recipient"]
            assert not re.search("[\r\u202e\u2067\u2800\u3000\u3164]", shown)
            rows = shown[shown.index("Reason:"):shown.index("\nDeadline:")].split("\n")
            assert all(row.startswith("         | ") for row in rows[1:])
            assert all(columns(row) <= 80 and "  " not in row[11:] for row in rows)


def test_text_is_folded_to_a_narrow_terminal(dealer, lk):
    deal = dealer.deal()
    reason = "Whoever has that key gets nothing. " * 4 + "\u6f22" * 40
    ceremony = Ceremony(dealer, deal, "--reason", reason)
    with Terminal(lk, "submit", "--invitation", "-", "--yes", deal["ann"], stdin=-1) as terminal:
        fcntl.ioctl(terminal.device, termios.TIOCSWINSZ, struct.pack("4H", 24, 40, 0, 0))
        terminal.process.communicate(ceremony.invitation.read_bytes())
        assert terminal.finish() == 0
    rows = terminal.screen[terminal.screen.index("Reason:"):terminal.screen.index("\r\nDeadline:")].split("\r\n")
    assert max(map(columns, rows)) <= 40
    assert "".join(row[11:] for row in rows).replace(" ", "") == reason.replace(" ", "")


def test_ordinary_text_is_shown_as_typed_and_a_wordy_name_is_quoted(dealer):
    deal = dealer.deal()
    reason = "Jos\u00e9, 12:30, https://example.org/1 \u0915\u094d\u200d\u0937\u093f"
    ceremony = Ceremony(dealer, deal, "--reason", reason, "--appoint", "x for ann", "--for", "director")
    shown = ceremony.submit("director").stderr
    assert f"Reason:    {reason}\n" in shown and 'appoint "x for ann" as a substitute for director' in shown
