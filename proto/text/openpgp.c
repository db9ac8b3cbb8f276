#include "proto/text/openpgp.h"

#include <string.h>

#include "proto/text/encoding.h"

enum {
    SESSION_KEY_FOR_KEY = 1,
    SESSION_KEY_FOR_PASSPHRASE = 3,
    SECRET_KEY = 5,
    PUBLIC_KEY = 6,
    SECRET_SUBKEY = 7,
    LATEST_VERSION = 6
};

typedef struct {
    unsigned type;
    size_t start; /* of the body */
    size_t end;
} packet;

/* Reads a whole packet of a stated length. Keys have no other kind, and no message starts so. */
static bool read_packet(packet *found, const uint8_t *bytes, size_t length)
{
    if (length < 2 || bytes[0] < 0x80) {
        return false;
    }
    const bool legacy = bytes[0] < 0xC0;
    found->type = legacy ? bytes[0] >> 2 & 0x0FU : bytes[0] & 0x3FU;
    if (legacy ? (bytes[0] & 3U) == 3 : bytes[1] >= 224 && bytes[1] < 255) {
        return false;
    }
    const size_t first = !legacy && bytes[1] == 255 ? 2 : 1;
    const size_t digits = legacy ? 1U << (bytes[0] & 3U) : first == 2 ? 4 : 1U + (bytes[1] >= 192);
    found->start = first + digits;
    size_t size = 0;
    for (size_t at = first; at < found->start && at < length; at++) {
        size = size << 8 | bytes[at];
    }
    if (!legacy && digits == 2) {
        size -= (192U << 8) - 192;
    }
    found->end = found->start + size;
    return found->start <= length && size <= length - found->start;
}

/* The type of the first packet, if it starts with a version; else 0. */
static unsigned first_type(const uint8_t *bytes, size_t length)
{
    packet first;
    const bool versioned = read_packet(&first, bytes, length) && first.end > first.start &&
                           bytes[first.start] >= 3 && bytes[first.start] <= LATEST_VERSION;
    return versioned ? first.type : 0;
}

bool lk_openpgp_is_message(const void *bytes, size_t length)
{
    const unsigned type = first_type(bytes, length);
    return type == SESSION_KEY_FOR_KEY || type == SESSION_KEY_FOR_PASSPHRASE;
}

bool lk_openpgp_is_key(const void *bytes, size_t length)
{
    return first_type(bytes, length) == PUBLIC_KEY;
}

size_t lk_openpgp_key_length(const uint8_t *bytes, size_t length)
{
    if (!lk_openpgp_is_key(bytes, length)) {
        return 0;
    }
    size_t at = 0;
    for (packet next; at < length; at += next.end) {
        if (!read_packet(&next, bytes + at, length - at) || next.type == SECRET_KEY ||
            next.type == SECRET_SUBKEY) {
            return 0;
        }
        if (at > 0 && next.type == PUBLIC_KEY) {
            break;
        }
    }
    return at;
}

lk_status lk_openpgp_dearmor(lk_buf *out, const char **text, lk_error *err)
{
    LK_AUTO(lk_buf) base64 = {0};
    const char *line = *text + strcspn(*text, "\n");
    for (;; line += strcspn(line, "\n")) {
        line += strspn(line, " \t\r\n>");
        if (*line == '\0' || *line == '-') {
            break;
        }
        /* A header has a colon, and the checksum starts with '='. */
        if (line[strcspn(line, ":\n")] != ':') {
            lk_buf_add(&base64, line, strcspn(line, " \t\r\n="));
        }
    }
    const bool ended = strncmp(line + strspn(line, "-"), "END PGP", strlen("END PGP")) == 0;
    *text = ended ? line + strcspn(line, "\n") : line;
    LK_TRY(lk_buf_check(&base64, err));
    const lk_status status =
        ended ? lk_base64_decode(out, lk_buf_text(&base64), base64.length, LK_BASE64_BARE, err)
              : LK_E_INPUT;
    return status == LK_E_INPUT ? LK_FAIL(err, status, "the PGP block is cut off or damaged")
                                : status;
}
