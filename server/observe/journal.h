/* The operator's log: one JSON object a line on standard error. It is not the audit log. */
#ifndef LK_SERVER_OBSERVE_JOURNAL_H
#define LK_SERVER_OBSERVE_JOURNAL_H

#include <stddef.h>
#include <stdint.h>

#include "core/base/status.h"

typedef enum {
    LK_JOURNAL_DEBUG,
    LK_JOURNAL_INFO,
    LK_JOURNAL_WARNING,
    LK_JOURNAL_ERROR
} lk_journal_level;

/* Never secret. A text of NULL leaves the field out. */
typedef struct {
    const char *name;
    const char *text;
    const int64_t *number;
} lk_journal_field;

#define LK_NOTE_TEXT(key, value)                                                                   \
    {                                                                                              \
        .name = (key), .text = (value)                                                             \
    }
#define LK_NOTE_NUMBER(key, value)                                                                 \
    {                                                                                              \
        .name = (key), .number = &(const int64_t)                                                  \
        {                                                                                          \
            (int64_t)(value)                                                                       \
        }                                                                                          \
    }

/* LK_JOURNAL(LK_JOURNAL_INFO, "listening", LK_NOTE_TEXT("url", url)). It allocates nothing. */
#define LK_JOURNAL(level, event, ...)                                                              \
    lk_journal_write((level), (event), (const lk_journal_field[]){__VA_ARGS__, {0}})

void lk_journal_write(lk_journal_level level, const char *event, const lk_journal_field *fields);

LK_MUST lk_status lk_journal_level_parse(lk_journal_level *level, const char *text, lk_error *err);

/*
 * Starts the thread that writes the lines, so that a stalled reader stalls no request. When it
 * falls too far behind, lines are dropped and counted.
 */
LK_MUST lk_status lk_journal_start(lk_journal_level least, lk_error *err);

/* Writes what is pending, waiting a moment at most. */
void lk_journal_stop(void);

#endif
