#include "host/cli/output.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/files.h"
#include "proto/text/text.h"

static bool printed;

lk_status lk_print(const lk_buf *text, lk_error *err)
{
    LK_TRY(lk_buf_check(text, err));
    printed = true;
    return lk_fd_write(STDOUT_FILENO, "standard output", text->data, text->length, err);
}

lk_status lk_print_line(lk_error *err, const char *format, ...)
{
    LK_AUTO(lk_buf) raw = {0};
    LK_AUTO(lk_buf) line = {0};
    va_list arguments;
    va_start(arguments, format);
    lk_buf_vprintf(&raw, format, arguments);
    va_end(arguments);
    lk_add_escaped(&line, lk_buf_text(&raw));
    lk_buf_add_byte(&line, '\n');
    LK_TRY(lk_buf_check(&raw, err));
    return lk_print(&line, err);
}

lk_status lk_json_for_output(lk_buf *text, const json_t *value, lk_error *err)
{
    LK_TRY(lk_json_dump(text, value, JSON_INDENT(2), err));
    /* JSON lets C1 controls and direction marks through, and a terminal obeys them. */
    for (size_t at = 0, length = 0; at < text->length; at += length + 1) {
        length = strcspn(lk_buf_text(text) + at, "\n");
        if (!lk_text_is_plain(lk_buf_text(text) + at, length)) {
            lk_buf_truncate(text, 0);
            LK_TRY(lk_json_dump(text, value, JSON_INDENT(2) | JSON_ENSURE_ASCII, err));
            break;
        }
    }
    return LK_OK;
}

lk_status lk_print_json(const json_t *value, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_json_for_output(&text, value, err));
    lk_buf_add_byte(&text, '\n');
    return lk_print(&text, err);
}

static bool in_doubt;

void lk_set_in_doubt(void)
{
    in_doubt = true;
}

bool lk_is_in_doubt(void)
{
    return in_doubt;
}

bool lk_has_printed(void)
{
    return printed;
}

static void say(const char *tag, const char *colour, const char *format, va_list arguments)
    LK_PRINTF(3, 0);

static void say(const char *tag, const char *colour, const char *format, va_list arguments)
{
    LK_AUTO(lk_buf) raw = {0};
    LK_AUTO(lk_buf) safe = {0};
    lk_buf_vprintf(&raw, format, arguments);
    lk_text_escape_lines(&safe, lk_buf_text(&raw), raw.length);
    const bool coloured = tag[0] != '\0' && lk_colour_allowed(STDERR_FILENO);
    fprintf(stderr, "%s%s%s%s\n", coloured ? colour : "", tag, coloured ? "\033[0m" : "",
            raw.failed || safe.failed ? "out of memory" : lk_buf_text(&safe));
}

void lk_say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("", "", format, arguments);
    va_end(arguments);
}

void lk_warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("warning: ", "\033[1;33m", format, arguments);
    va_end(arguments);
}

void lk_complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("error: ", "\033[1;31m", format, arguments);
    va_end(arguments);
}

void lk_warn_if_exposed(const char *what)
{
    struct stat about;
    if (fstat(STDOUT_FILENO, &about) == 0 && S_ISREG(about.st_mode) && about.st_nlink > 0 &&
        (about.st_mode & (S_IRGRP | S_IROTH)) != 0) {
        lk_warn("other users may read the file that the %s goes to; --out FILE makes a private one",
                what);
    }
}

void lk_add_escaped(lk_buf *out, const char *text)
{
    if (text != NULL) {
        lk_text_escape(out, text, strlen(text));
    }
}

const char *lk_member_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text == NULL ? "" : text;
}

void lk_add_list(lk_buf *out, const json_t *texts)
{
    for (size_t i = 0; i < json_array_size(texts); i++) {
        lk_buf_add_text(out, i == 0 ? "" : ", ");
        lk_add_escaped(out, json_string_value(json_array_get(texts, i)));
    }
}

void lk_add_field(lk_buf *out, const char *name, const char *value)
{
    enum {
        NAME_COLUMNS = 10
    };
    if (value == NULL || value[0] == '\0') {
        return;
    }
    const size_t length = strlen(name);
    lk_buf_printf(out, "%s:%*s", name, length < NAME_COLUMNS ? (int)(NAME_COLUMNS - length) : 1,
                  "");
    lk_add_escaped(out, value);
    lk_buf_add_byte(out, '\n');
}

bool lk_colour_allowed(int fd)
{
    const char *refusal = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return (refusal == NULL || refusal[0] == '\0') && terminal != NULL &&
           strcmp(terminal, "dumb") != 0 && isatty(fd);
}
