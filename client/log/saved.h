/* Heads of the log as an auditor keeps them: the text that `log head` prints. */
#ifndef LK_CLIENT_LOG_SAVED_H
#define LK_CLIENT_LOG_SAVED_H

#include "proto/log/log.h"

/* Start from {0}. */
typedef struct {
    size_t count;
    lk_log_head *items; /* by rising sequence */
} lk_saved_heads;

/* Appends a few lines for a person, and the token. */
void lk_saved_head_write(lk_buf *out, const lk_log_head *head, const char *token);

/* Adds every head in a file, whatever mail or an editor did to it. One bad head fails it all. */
LK_MUST lk_status lk_saved_heads_read(lk_saved_heads *heads, const char *path, lk_error *err);

void lk_saved_heads_free(lk_saved_heads *heads);

#endif
