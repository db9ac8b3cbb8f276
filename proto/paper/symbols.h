/* The alphabet of paper: Crockford's base 32, which has no I, L, O or U and ignores case. */
#ifndef LK_PROTO_PAPER_SYMBOLS_H
#define LK_PROTO_PAPER_SYMBOLS_H

#include "core/base/buffer.h"

#define LK_SYMBOLS "0123456789ABCDEFGHJKMNPQRSTVWXYZ"

enum {
    LK_CHECK_SYMBOLS = 5,
    LK_RUN_BYTES = 5
};

typedef struct {
    char text[LK_CHECK_SYMBOLS + 1];
} lk_check;

/* Inline and without branches, since every byte of every share file passes it. */
static inline bool lk_is_letter_or_digit(uint8_t c)
{
    return ((unsigned)((c | 0x20U) - 'a' < 26) | (unsigned)(c - (unsigned)'0' < 10)) != 0;
}

/* What a letter or digit stands for: in capitals, I and L as 1, O as 0. Otherwise NUL. */
char lk_symbol_fold(uint8_t typed);

/* Appends 8 symbols for every 5 bytes. `length` is a multiple of 5. */
void lk_symbols_encode(lk_buf *symbols, const uint8_t *bytes, size_t length);

/* The reverse, for a multiple of 8. False if one is no symbol. Check `bytes` for LK_E_MEMORY. */
LK_MUST bool lk_symbols_decode(lk_buf *bytes, const char *symbols, size_t length);

/* The same for 8 symbols. */
LK_MUST bool lk_symbols_decode_run(uint8_t bytes[LK_RUN_BYTES], const char *symbols);

/* XORs the values of the symbols into those of `sum`, which grows to their length. */
void lk_symbols_xor(lk_buf *sum, const char *symbols, size_t length);

/* The check of `heading` followed by the symbols. It finds slips; signatures find forgeries. */
lk_check lk_check_of(const char *heading, const char *symbols, size_t length);

#endif
