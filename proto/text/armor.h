/*
 * Armored blocks. The reader keeps only the characters that a block can hold, so wrapping,
 * indentation, quoting and the text around make no difference. Signatures decide what is intact.
 */
#ifndef LK_PROTO_ARMOR_H
#define LK_PROTO_ARMOR_H

#include "core/base/buffer.h"

enum {
    LK_ARMOR_WIDTH = 64
};

/* The first three in the order of a share file. */
typedef enum {
    LK_BLOCK_SHARE,
    LK_BLOCK_MANIFEST,
    LK_BLOCK_SEALED,
    LK_BLOCK_INVITATION,
    LK_BLOCK_AGE,
    LK_BLOCK_ENTRY,
    LK_BLOCK_APPROVAL,
    LK_BLOCK_VETO,
    LK_BLOCK_KINDS
} lk_block_kind;

/* Such as "LATINKEY SHARE". */
const char *lk_block_label(lk_block_kind kind);

/* Appends a block around text: a token, or base64. */
void lk_armor_write(lk_buf *out, lk_block_kind kind, const lk_buf *text);

/* Appends a block around the padded base64 of the bytes. */
void lk_armor_write_bytes(lk_buf *out, lk_block_kind kind, const lk_buf *bytes);

/* Appends untrusted text to go around blocks: escaped, and in lower case if it imitates armor. */
void lk_armor_write_prose(lk_buf *out, const char *text);

/* In normalised text these bytes stand for long dashes, until lk_block_reading replaces them. */
enum {
    LK_EN_DASH = 1,
    LK_EM_DASH = 2
};

/* The one place where a file's bytes are normalised. `normal` must be empty, and is secret. */
LK_MUST lk_status lk_armor_normalise(lk_buf *normal, const void *bytes, size_t length,
                                     lk_error *err);

typedef enum {
    LK_BLOCK_WHOLE,
    LK_BLOCK_NO_START,
    LK_BLOCK_NO_END
} lk_block_state;

/* Points into the normalised text. Only a whole block has text. */
typedef struct {
    lk_block_kind kind;
    lk_block_state state;
    const uint8_t *text;
    size_t length;
} lk_block;

/* Finds the next block from `*at`, which starts as 0. */
bool lk_armor_next(lk_block *block, const lk_buf *normal, size_t *at);

/*
 * A word processor's long dash may stand for one to three hyphens. Replaces `text` with reading
 * number 0, 1, ... of the block; false when there are no more. Check `text` for LK_E_MEMORY.
 */
bool lk_block_reading(lk_buf *text, const lk_block *block, size_t number);

/* Whether these bytes start a binary age file. */
bool lk_age_is_binary(const void *bytes, size_t length);

#endif
