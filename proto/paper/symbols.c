#include "proto/paper/symbols.h"

#include <string.h>
#include <zlib.h>

enum {
    SYMBOL_BITS = 5,
    RUN_SYMBOLS = 8
};

static const char alphabet[] = LK_SYMBOLS;

char lk_symbol_fold(uint8_t typed)
{
    const int capital = typed >= 'a' ? typed - 'a' + 'A' : typed;
    if (!lk_is_letter_or_digit(typed)) {
        return '\0';
    }
    return (char)(capital == 'I' || capital == 'L' ? '1' : capital == 'O' ? '0' : capital);
}

static void spell(char *symbols, size_t count, uint64_t bits)
{
    for (size_t i = count; i-- > 0; bits >>= SYMBOL_BITS) {
        symbols[i] = alphabet[bits % (1U << SYMBOL_BITS)];
    }
}

void lk_symbols_encode(lk_buf *symbols, const uint8_t *bytes, size_t length)
{
    char *next = (char *)lk_buf_extend(symbols, length / LK_RUN_BYTES * RUN_SYMBOLS);
    for (size_t at = 0; next != NULL && at + LK_RUN_BYTES <= length; at += LK_RUN_BYTES) {
        uint64_t bits = 0;
        for (size_t i = 0; i < LK_RUN_BYTES; i++) {
            bits = bits << 8U | bytes[at + i];
        }
        spell(next, RUN_SYMBOLS, bits);
        next += RUN_SYMBOLS;
    }
}

bool lk_symbols_decode_run(uint8_t bytes[LK_RUN_BYTES], const char *symbols)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < RUN_SYMBOLS; i++) {
        const char *place = memchr(alphabet, symbols[i], sizeof alphabet - 1);
        if (place == NULL) {
            return false;
        }
        bits = bits << SYMBOL_BITS | (uint64_t)(place - alphabet);
    }
    for (size_t i = LK_RUN_BYTES; i-- > 0; bits >>= 8U) {
        bytes[i] = (uint8_t)bits;
    }
    return true;
}

bool lk_symbols_decode(lk_buf *bytes, const char *symbols, size_t length)
{
    uint8_t *next = lk_buf_extend(bytes, length / RUN_SYMBOLS * LK_RUN_BYTES);
    for (size_t at = 0; next != NULL && at + RUN_SYMBOLS <= length; at += RUN_SYMBOLS) {
        if (!lk_symbols_decode_run(next, symbols + at)) {
            return false;
        }
        next += LK_RUN_BYTES;
    }
    return length % RUN_SYMBOLS == 0;
}

static size_t value_of(int symbol)
{
    return (size_t)(strchr(alphabet, symbol) - alphabet);
}

void lk_symbols_xor(lk_buf *sum, const char *symbols, size_t length)
{
    const size_t common = sum->length < length ? sum->length : length;
    for (size_t i = 0; i < common; i++) {
        sum->data[i] = (uint8_t)alphabet[value_of(sum->data[i]) ^ value_of(symbols[i])];
    }
    lk_buf_add(sum, symbols + common, length - common);
}

lk_check lk_check_of(const char *heading, const char *symbols, size_t length)
{
    const uLong crc = crc32_z(crc32_z(0, (const Bytef *)heading, strlen(heading)),
                              (const Bytef *)symbols, length);
    lk_check check = {0};
    spell(check.text, LK_CHECK_SYMBOLS, crc);
    return check;
}
