#include "client/cli/prompt.h"

#include <errno.h>
#include <poll.h>
#include <sodium.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

#include "client/cli/interrupt.h"
#include "host/files.h"

enum {
    PAUSE_MS = 150 /* no paste has a gap this long, and no person a shorter one */
};

static const char terminal[] = "the terminal";

static struct termios normal;

/* Read ahead of what has been asked for: one paste may hold several shares. */
static struct {
    uint8_t bytes[4096];
    size_t at;
    size_t length;
} typed;

static void restore(void *unused)
{
    (void)unused;
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &normal);
}

static lk_undo on_interrupt = {.undo = restore};

lk_status lk_prompt_hide(lk_error *err)
{
    if (tcgetattr(STDIN_FILENO, &normal) != 0) {
        return lk_file_failure("use", terminal, err);
    }
    struct termios hidden = normal;
    hidden.c_lflag &= ~(tcflag_t)(ECHO | ECHONL | ICANON);
    hidden.c_iflag |= ICRNL;
    hidden.c_cc[VMIN] = 1;
    hidden.c_cc[VTIME] = 0;
    /* After Ctrl-Z and `fg` the shell would have turned the echo on again. */
    hidden.c_cc[VSUSP] = _POSIX_VDISABLE;
    lk_undo_add(&on_interrupt);
    if (tcsetattr(STDIN_FILENO, TCSANOW, &hidden) != 0) {
        lk_undo_remove(&on_interrupt);
        return lk_file_failure("use", terminal, err);
    }
    return LK_OK;
}

static bool more_is_coming(void)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    return typed.at < typed.length || poll(&input, 1, PAUSE_MS) > 0;
}

/* A byte, or -1 if the terminal is gone. */
static int next_byte(void)
{
    while (typed.at == typed.length) {
        const ssize_t count = read(STDIN_FILENO, typed.bytes, sizeof typed.bytes);
        if (count == 0 || (count < 0 && errno != EINTR)) {
            return -1;
        }
        typed.at = 0;
        typed.length = count < 0 ? 0 : (size_t)count;
    }
    return typed.bytes[typed.at++];
}

void lk_prompt_reveal(void)
{
    while (more_is_coming() && next_byte() >= 0) {
    }
    sodium_memzero(&typed, sizeof typed);
    restore(NULL);
    lk_undo_remove(&on_interrupt);
}

static void erase(lk_buf *text, bool whole_line)
{
    size_t end = text->length;
    while (end > 0 && text->data[end - 1] != '\n') {
        const bool continues_character = (text->data[--end] & 0xC0U) == 0x80U;
        if (!whole_line && !continues_character) {
            break;
        }
    }
    lk_buf_truncate(text, end);
}

lk_status lk_prompt_read(lk_buf *text, bool (*is_whole)(const void *, size_t), size_t limit,
                         bool *ended, lk_error *err)
{
    for (;;) {
        const int byte = next_byte();
        *ended = byte < 0 || byte == normal.c_cc[VEOF];
        if (*ended) {
            return LK_OK;
        }
        if (byte == normal.c_cc[VERASE] || byte == '\b' || byte == normal.c_cc[VKILL]) {
            erase(text, byte == normal.c_cc[VKILL]);
            continue;
        }
        if (text->length > limit) {
            return LK_FAIL(err, LK_E_LIMIT, "that is too long for the prompt; put it in a file");
        }
        lk_buf_add_byte(text, (uint8_t)byte);
        LK_TRY(lk_buf_check(text, err));
        if ((byte == '\n' || !more_is_coming()) && is_whole(text->data, text->length)) {
            return LK_OK;
        }
    }
}

void lk_prompt_read_rest(lk_buf *text, size_t limit)
{
    for (int byte = 0; text->length < limit && more_is_coming() && (byte = next_byte()) >= 0;) {
        lk_buf_add_byte(text, (uint8_t)byte);
    }
}

static bool ends_line(const void *bytes, size_t length)
{
    return ((const char *)bytes)[length - 1] == '\n';
}

static lk_status read_hidden_line(lk_buf *line, const char *question, size_t limit, lk_error *err)
{
    bool ended = false;
    fputs(question, stderr);
    const lk_status status = lk_prompt_read(line, ends_line, limit, &ended, err);
    fputc('\n', stderr);
    LK_TRY(status);
    if (ended) {
        return LK_FAIL(err, LK_E_CANCELLED, "cancelled; nothing was dealt");
    }
    lk_buf_truncate(line, line->length - 1);
    return LK_OK;
}

static lk_status ask_twice(lk_buf *secret, size_t limit, lk_error *err)
{
    LK_AUTO(lk_buf) first = {0};
    LK_AUTO(lk_buf) second = {0};
    LK_TRY(read_hidden_line(&first, "Secret (one line, hidden): ", limit, err));
    if (first.length > 0) {
        LK_TRY(read_hidden_line(&second, "Once more: ", limit, err));
    }
    if (first.length != second.length ||
        sodium_memcmp(lk_buf_text(&first), lk_buf_text(&second), first.length) != 0) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the two entries differ, so nothing was dealt. For a secret of several "
                       "lines, use --in FILE.");
    }
    lk_buf_add(secret, lk_buf_text(&first), first.length);
    return lk_buf_check(secret, err);
}

lk_status lk_prompt_secret(lk_buf *secret, size_t limit, lk_error *err)
{
    LK_TRY(lk_prompt_hide(err));
    const lk_status status = ask_twice(secret, limit, err);
    lk_prompt_reveal();
    return status;
}

lk_status lk_prompt_line(lk_buf *answer, const char *question, lk_error *err)
{
    fputs(question, stderr);
    for (;;) {
        uint8_t byte = 0;
        size_t got = 0;
        LK_TRY(lk_fd_fill(STDIN_FILENO, terminal, &byte, 1, &got, err));
        if (got == 0 || byte == '\n') {
            return lk_buf_check(answer, err);
        }
        lk_buf_add_byte(answer, byte);
    }
}
