/*
 * Writes a stream, if it may in whole blocks past the page cache. The file must reach the disk
 * before it gets its name anyway; this way saves a copy, and leaves no plaintext in the cache.
 */
#ifndef LK_BIGFILE_SINK_H
#define LK_BIGFILE_SINK_H

#include "core/base/buffer.h"

enum {
    LK_SINK_BLOCK = 4096
};

/* Holds data: wipe it. */
typedef struct {
    int fd;
    const char *name;
    size_t tail_length;
    uint8_t tail[LK_SINK_BLOCK]; /* the start of a block that is not yet whole */
} lk_sink;

/* `direct` is for a new, empty file that nobody else has open. */
void lk_sink_start(lk_sink *sink, int fd, const char *name, bool direct);

/* Copies the first bytes of the stream, fewer than a block. */
void lk_sink_prefix(lk_sink *sink, const lk_buf *bytes);

/*
 * `block` is aligned to LK_SINK_BLOCK. The `length` new bytes lie in it after a gap of (the bytes
 * so far) % LK_SINK_BLOCK, which this call fills.
 */
LK_MUST lk_status lk_sink_write(lk_sink *sink, uint8_t *block, size_t length, lk_error *err);

LK_MUST lk_status lk_sink_finish(lk_sink *sink, lk_error *err);

#endif
