/* Sorts the files of a folder without decoding them, which is what takes the time. */
#ifndef LK_SHARES_GLANCE_H
#define LK_SHARES_GLANCE_H

#include "proto/wrap/kind.h"

typedef enum {
    LK_GLANCE_READ,
    LK_GLANCE_LATER,     /* a picture, a PDF or much that is not text, with no armor in it */
    LK_GLANCE_UNNAMED,   /* a binary age file whose name speaks of no share or card */
    LK_GLANCE_TOO_SHORT, /* an age file with no room for even a card */
} lk_glance;

/* A file that cannot be opened is for LK_GLANCE_READ, which reports that. */
lk_glance lk_glance_at(lk_file_kind *kind, const char *path, size_t size, size_t limit);

#endif
