/*
 * A sheet is a share as paper holds it: each block compressed and spelled in symbols. The typed
 * lines and the QR codes carry the same symbols. docs/paper.md gives the format.
 */
#ifndef LK_PROTO_PAPER_SHEET_H
#define LK_PROTO_PAPER_SHEET_H

#include "proto/text/armor.h"

#define LK_LATER_PAPER "it was printed by a later release of latinkey; use that to read it"

enum {
    LK_PAPER_VERSION = 1,
    LK_SHEET_BLOCKS = LK_BLOCK_SEALED + 1,
    LK_LINE_SYMBOLS = 40,
    LK_MAX_LINES = 9999,               /* of one block */
    LK_PAPER_BUDGET = 16 * 1024 * 1024 /* bytes that the paper of one pool may unpack to */
};

/* Secret. Start from {0}. */
typedef struct {
    lk_buf symbols;                /* of the blocks, one after another */
    size_t lines[LK_SHEET_BLOCKS]; /* 0 for a block that is left out */
} lk_sheet;

/* Takes the two tokens, and the sealed secret or NULL. LK_E_LIMIT if it is too large for paper. */
LK_MUST lk_status lk_sheet_pack(lk_sheet *sheet, const lk_buf *share, const lk_buf *manifest,
                                const lk_buf *sealed, lk_error *err);

/* From a block's first line: how many it has. LK_E_SHARE or LK_E_VERSION otherwise. */
LK_MUST lk_status lk_sheet_block_lines(size_t *lines, const char *first, lk_error *err);

/* The same, or 0, for a line that may be any: it must also start a zlib stream. */
size_t lk_sheet_block_seems(const char *line);

/* A block as it was read from paper. Secret. Start from {0}. */
typedef struct {
    bool present;
    lk_error fault; /* LK_OK; or LK_E_SHARE or LK_E_VERSION, with words that locate it */
    lk_buf text;    /* as an armored block would hold it */
} lk_paper_block;

/* Unpacks whole lines, and takes the size from `*budget`. Fails only for memory. */
LK_MUST lk_status lk_paper_block_unpack(lk_paper_block *block, lk_block_kind kind,
                                        const char *symbols, size_t lines, size_t *budget,
                                        lk_error *err);

void lk_paper_blocks_free(lk_paper_block blocks[LK_SHEET_BLOCKS]);

#endif
