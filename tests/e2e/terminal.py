"""A program on a pseudo-terminal, driven as a person would drive it."""

import os
import select
import subprocess
import termios

from harness import BUILD, PATIENCE, assert_no_sanitizer_report

CTRL_C, CTRL_D, CTRL_U, BACKSPACE = "\x03", "\x04", "\x15", "\x7f"


class Terminal:
    """`with Terminal(lk, "combine") as terminal: terminal.expect("Share 1: ")`."""

    def __init__(self, lk, *args, program=BUILD / "latinkey", env=None, **streams):
        self.keyboard, self.device = os.openpty()
        self.seen, self.position = b"", 0
        # setsid makes it the controlling terminal, so that Ctrl-C raises a signal. A background
        # job inherits an ignored SIGINT, which env undoes.
        self.process = subprocess.Popen(
            ["setsid", *([] if "stdin" in streams else ["--ctty"]), "env", "--default-signal=INT",
             program, *map(str, args)],
            cwd=lk.folder, env=lk.environment({"TERM": "xterm", **(env or {})}),
            **{"stdin": self.device, "stdout": self.device, "stderr": self.device, **streams})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.keyboard)
        os.close(self.device)

    @property
    def screen(self):
        return self.seen.decode(errors="replace")

    @property
    def echoes(self):
        return bool(termios.tcgetattr(self.device)[3] & termios.ECHO)

    def read(self, seconds):
        ready = select.select([self.keyboard], [], [], seconds)[0]
        if ready:
            self.seen += os.read(self.keyboard, 1 << 16)
        return ready

    def expect(self, text):
        """Waits for the text to appear after what was last expected."""
        while (found := self.seen.find(text.encode(), self.position)) < 0:
            assert self.read(PATIENCE), f"no {text!r} in {self.screen!r}"
        self.position = found + len(text.encode())

    def type(self, text):
        """A terminal sends a carriage return for each line end."""
        rest = text.replace("\n", "\r").encode()
        while rest:
            rest = rest[os.write(self.keyboard, rest):]

    def finish(self):
        """The exit status."""
        for _ in range(PATIENCE * 100):
            if not self.read(0.01) and self.process.poll() is not None:
                while self.read(0.01):
                    pass
                assert_no_sanitizer_report(self.screen)
                return self.process.returncode
        raise AssertionError(f"it did not end: {self.screen!r}")

    def unread(self):
        """What a shell would now be given as its next command."""
        self.type("\n")
        return os.read(self.device, 1 << 16).strip()
