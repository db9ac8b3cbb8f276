#include "core/base/utf8.h"

/* The least character that needs one, two, three or four bytes. */
static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};

int32_t lk_utf8_next(const char *text, size_t length, size_t *at)
{
    const uint8_t lead = (uint8_t)text[(*at)++];
    if (lead < 0x80) {
        return lead;
    }
    const size_t more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    if (lead < 0xC0 || lead >= 0xF8 || length - *at < more) {
        return -1;
    }
    uint32_t character = lead & (0x3FU >> more);
    for (size_t i = 0; i < more; i++) {
        const uint8_t next = (uint8_t)text[*at + i];
        if ((next & 0xC0U) != 0x80) {
            return -1;
        }
        character = character << 6 | (next & 0x3FU);
    }
    const bool surrogate = (character & ~0x7FFU) == 0xD800;
    if (character < least[more] || character > 0x10FFFF || surrogate) {
        return -1;
    }
    *at += more;
    return (int32_t)character;
}

void lk_utf8_add(lk_buf *out, int32_t character)
{
    static const uint8_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    const uint32_t bits = (uint32_t)character;
    size_t more = 3;
    while (bits < least[more]) {
        more--;
    }
    lk_buf_add_byte(out, (uint8_t)(leads[more] | bits >> (6 * more)));
    while (more-- > 0) {
        lk_buf_add_byte(out, (uint8_t)(0x80U | (bits >> (6 * more) & 0x3FU)));
    }
}

bool lk_utf8_is_printable(int32_t c)
{
    return !(c < 0x20 || (c >= 0x7F && c <= 0x9F) || c == 0x061C || c == 0x200B || c == 0x200E ||
             c == 0x200F || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2060 && c <= 0x206F) ||
             c == 0xFEFF || (c >= 0xFFF9 && c <= 0xFFFB) || (c >= 0xE0000 && c <= 0xE007F));
}
