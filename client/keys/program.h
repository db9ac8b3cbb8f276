/* Runs the user's own program through pipes: no shell, no temporary file, no secret in argv. */
#ifndef LK_KEYS_PROGRAM_H
#define LK_KEYS_PROGRAM_H

#include "core/base/buffer.h"

enum {
    LK_PROGRAM_INPUTS = 24,
    LK_PROGRAM_FIRST_FD = 3
};

/* Start from {0}. */
typedef struct {
    lk_buf arguments; /* the program's name first; each ends with a NUL */
    size_t input_count;
    struct lk_program_input {
        const void *bytes; /* borrowed */
        size_t length;
    } inputs[LK_PROGRAM_INPUTS];
    bool (*is_notice)(const char *line); /* or NULL; such lines of standard error show at once */
    lk_buf complaint;                    /* the other lines, joined */
    /* Or NULL. Runs in the new process, before the program, which false keeps from starting. */
    bool (*prepare)(const void *context);
    const void *context;
    int ended; /* as waitpid tells it */
} lk_program;

void lk_program_add(lk_program *program, const char *format, ...) LK_PRINTF(2, 3);

/* Adds "OPTION=/dev/fd/N", a pipe from which the program reads these bytes. */
void lk_program_add_pipe(lk_program *program, const char *option, const void *bytes, size_t length);

/*
 * Gives it the bytes on standard input and appends its output. LK_E_IO if it cannot be run. If it
 * fails, so does this, with `failure` and the program's own words.
 */
LK_MUST lk_status lk_program_run(lk_buf *out, lk_program *program, const void *bytes, size_t length,
                                 lk_status failure, lk_error *err);

/* Whether PATH has it. */
bool lk_program_exists(const char *name);

void lk_program_free(lk_program *program);

#endif
