#include "client/keys/passphrase.h"

#include <fcntl.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "client/cli/interrupt.h"
#include "host/files.h"
#include "proto/text/text.h"

static const char name[] = "the terminal";

typedef struct {
    int fd;
    struct termios before;
    lk_undo on_interrupt;
} terminal;

static void restore(void *context)
{
    const terminal *tty = context;
    tcsetattr(tty->fd, TCSANOW, &tty->before);
}

static void terminal_free(terminal *tty)
{
    if (tty->on_interrupt.undo != NULL) {
        restore(tty);
        lk_undo_remove(&tty->on_interrupt);
    }
    if (tty->fd >= 0) {
        close(tty->fd);
    }
}

static lk_status hide(terminal *tty, lk_error *err)
{
    tty->on_interrupt = (lk_undo){.undo = restore, .context = tty};
    lk_undo_add(&tty->on_interrupt);
    struct termios hidden = tty->before;
    hidden.c_lflag = (hidden.c_lflag & ~(tcflag_t)(ECHO | ECHONL)) | ICANON;
    hidden.c_iflag |= ICRNL;
    /* After Ctrl-Z and `fg` the shell would have turned the echo on again. */
    hidden.c_cc[VSUSP] = _POSIX_VDISABLE;
    /* At the prompt for shares, the rest of a paste must not be taken for the passphrase. */
    const int when = (tty->before.c_lflag & ICANON) != 0 ? TCSANOW : TCSAFLUSH;
    return tcsetattr(tty->fd, when, &hidden) == 0 ? LK_OK : lk_file_failure("use", name, err);
}

lk_status lk_passphrase_ask(lk_buf *answer, const char *question, lk_error *err)
{
    LK_AUTO(terminal) tty = {.fd = open("/dev/tty", O_RDWR | O_CLOEXEC)};
    if (tty.fd < 0 || tcgetattr(tty.fd, &tty.before) != 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a passphrase is needed, and there is no terminal to ask at. Run this in a "
                       "terminal");
    }
    LK_AUTO(lk_buf) shown = {0};
    lk_text_escape(&shown, question, strlen(question));
    LK_TRY(lk_buf_check(&shown, err));
    LK_TRY(hide(&tty, err));
    LK_TRY(lk_fd_write(tty.fd, name, shown.data, shown.length, err));
    for (size_t got = 1; got == 1;) {
        uint8_t *byte = lk_buf_extend(answer, 1);
        if (byte == NULL) {
            return LK_NO_MEMORY(err);
        }
        LK_TRY(lk_fd_fill(tty.fd, name, byte, 1, &got, err));
        got = got == 1 && *byte != '\n';
        lk_buf_truncate(answer, answer->length - (got == 0 || *byte == '\0'));
    }
    return lk_fd_write(tty.fd, name, "\n", 1, err);
}
