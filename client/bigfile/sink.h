/*
 * Writes a stream in whole blocks. A draft bypasses the page cache, since it must reach the disk
 * before it gets its name anyway. That saves a copy, and leaves no plaintext in the cache.
 */
#ifndef LK_BIGFILE_SINK_H
#define LK_BIGFILE_SINK_H

#include "client/bigfile/payload.h"

enum {
    LK_SINK_BLOCK = 4096
};

/* Holds data: wipe it. */
typedef struct {
    int fd;
    const char *name;
    bool seekable; /* a file, whose extents may be written in any order */
    uint64_t claimed;
    size_t tail_length;
    uint8_t tail[LK_SINK_BLOCK]; /* the start of a block that is not yet whole */
} lk_sink;

typedef struct {
    const uint8_t *bytes;
    size_t length;
    uint64_t offset;
} lk_extent;

void lk_sink_start(lk_sink *sink, const lk_target *target);

/* About how long the stream will be. Writes within reserved room can overlap. */
void lk_sink_reserve(const lk_sink *sink, uint64_t length);

/* Copies the first bytes of the stream, fewer than a block. */
void lk_sink_prefix(lk_sink *sink, const lk_buf *bytes);

/*
 * `block` is aligned to LK_SINK_BLOCK. The `length` new bytes lie in it after a gap of (the bytes
 * so far) % LK_SINK_BLOCK, which this call fills.
 */
lk_extent lk_sink_claim(lk_sink *sink, uint8_t *block, size_t length);

/* Any thread may write an extent. Unless the sink is `seekable`, keep the order of the claims. */
LK_MUST lk_status lk_sink_write(const lk_sink *sink, lk_extent extent, lk_error *err);

LK_MUST lk_status lk_sink_finish(const lk_sink *sink, lk_error *err);

#endif
