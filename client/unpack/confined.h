/*
 * Runs other people's parsers in a process that has a deadline and can write to no file. Their
 * crashes and their unwiped memory end with it.
 */
#ifndef LK_UNPACK_CONFINED_H
#define LK_UNPACK_CONFINED_H

#include <time.h>

#include "client/unpack/archive.h"

typedef struct {
    const lk_buf *input;
    time_t deadline;      /* by lk_confined_now */
    lk_archive_room room; /* for lk_confined_list */
} lk_confined;

time_t lk_confined_now(void);

/*
 * Appends the output of `command`, whose words are separated by spaces and which reads standard
 * input. Fails with LK_E_NOT_FOUND if it is not installed, LK_E_LIMIT past the deadline,
 * LK_E_DECRYPT if it wants a password, and else LK_E_INPUT or LK_E_MEMORY.
 */
LK_MUST lk_status lk_confined_run(lk_buf *out, const lk_confined *job, const char *command);

/* The same for lk_archive_list. */
LK_MUST lk_status lk_confined_list(lk_buf *listing, const lk_confined *job);

/* The same for lk_picture_scan, after lk_picture_load. */
LK_MUST lk_status lk_confined_scan(lk_buf *codes, const lk_confined *job);

#endif
