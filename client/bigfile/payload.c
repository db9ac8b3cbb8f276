#include "client/bigfile/payload.h"

#include <string.h>

#include "client/bigfile/meter.h"
#include "core/base/memory.h"
#include "host/files.h"

/* Secret. */
typedef struct {
    uint8_t sealed[LK_SEALED_CHUNK + 1]; /* the extra byte shows whether another chunk follows */
    uint8_t plain[LK_AGE_CHUNK];
} chunk;

lk_status lk_payload_open(lk_source source, const lk_target *target, const lk_age_payload_key *key,
                          uint64_t *length, lk_error *err)
{
    LK_AUTO_FREE chunk *current = NULL;
    LK_TRY(LK_NEW(current, 1, err));
    LK_CLEANUP(lk_meter_end)
    lk_meter progress = lk_meter_start(target == NULL ? "Checking" : "Decrypting", source.fd);
    size_t have = source.head_length;
    memcpy(current->sealed, source.head, have);
    *length = 0;
    for (uint64_t index = 0;; index++) {
        size_t got = 0;
        LK_TRY(lk_fd_fill(source.fd, source.name, current->sealed + have,
                          sizeof current->sealed - have, &got, err));
        const bool last = have + got <= LK_SEALED_CHUNK;
        const size_t size = last ? have + got : LK_SEALED_CHUNK;
        LK_TRY(lk_age_chunk_open(target == NULL ? NULL : current->plain, current->sealed, size,
                                 index, last, key, err));
        if (target != NULL) {
            LK_TRY(lk_fd_write(target->fd, target->name, current->plain, size - LK_AGE_TAG, err));
        }
        *length += size - LK_AGE_TAG;
        lk_meter_show(&progress, *length);
        if (last) {
            return LK_OK;
        }
        current->sealed[0] = current->sealed[LK_SEALED_CHUNK];
        have = 1;
    }
}
