/* One layer of an archive or a compressed file, through libarchive, which is loaded on demand. */
#ifndef LK_UNPACK_ARCHIVE_H
#define LK_UNPACK_ARCHIVE_H

#include "core/base/buffer.h"

/* What may still be unpacked. */
typedef struct {
    size_t members;
    size_t bytes;
} lk_archive_room;

/* A listing is a row of records: one of these, a name and the contents. */
typedef enum {
    LK_PACKED_FILE, /* its name is empty if the archive is one compressed file */
    LK_PACKED_OTHER,
    LK_PACKED_ENCRYPTED,
    LK_PACKED_DAMAGED,
    LK_PACKED_TOO_MANY,
    LK_PACKED_TOO_LARGE
} lk_packed_kind;

/* Borrowed from the listing. */
typedef struct {
    lk_packed_kind kind;
    char name[256];
    const uint8_t *bytes;
    size_t length;
} lk_packed;

bool lk_archive_load(void);

/* Appends the listing, after lk_archive_load. It bounds size but not time, and wipes only its own.
 */
void lk_archive_list(lk_buf *listing, const void *bytes, size_t length, lk_archive_room room);

/* Reads the record at `*at` and moves past it. The listing need not be trusted. */
bool lk_packed_next(lk_packed *member, const lk_buf *listing, size_t *at);

#endif
