#include "client/shares/glance.h"

#include <fcntl.h>
#include <sodium.h>
#include <string.h>
#include <unistd.h>

#include "host/files.h"
#include "proto/age/age.h"
#include "proto/kit/card.h"
#include "proto/text/armor.h"
#include "proto/text/openpgp.h"

enum {
    BLOCK = 32 * 1024,
    OVERLAP = 16,
    LARGE = 1024 * 1024,        /* nobody looks for a card in more */
    AGE_OVERHEAD = 49 + 16 + 16 /* the header's last line, the nonce and a tag */
};

/* "BEGIN", in ASCII or UTF-16. memchr is several times as quick as memmem. */
static bool has_armor(const uint8_t *bytes, size_t length)
{
    const uint8_t *end = bytes + length;
    for (const uint8_t *at = bytes; (at = memchr(at, 'B', (size_t)(end - at))) != NULL; at++) {
        if ((end - at >= 5 && memcmp(at, "BEGIN", 5) == 0) ||
            (end - at >= 9 && memcmp(at, "B\0E\0G\0I\0N", 9) == 0)) {
            return true;
        }
    }
    return false;
}

/* A real share among these bytes must still meet a planted one. `block` has the first `length`. */
static bool may_hold_armor(int fd, uint8_t *block, size_t length)
{
    while (!has_armor(block, length)) {
        if (length < BLOCK) {
            return false;
        }
        memmove(block, block + BLOCK - OVERLAP, OVERLAP);
        if (lk_fd_fill(fd, "", block + OVERLAP, BLOCK - OVERLAP, &length, NULL) != LK_OK) {
            break;
        }
        length += OVERLAP;
    }
    return true;
}

/* Text has next to no control characters but for spacing, escapes and the zeros of UTF-16. */
static bool is_noise(const uint8_t *bytes, size_t length)
{
    size_t controls = 0;
    size_t zeros = 0;
    for (size_t i = 0; i < length; i++) {
        zeros += bytes[i] == 0;
        controls += bytes[i] > '\r' && bytes[i] < '\033';
    }
    return controls > length / 64 || zeros > length - length / 8;
}

static bool is_too_short(const uint8_t *bytes, size_t length)
{
    const uint8_t *last_line = memmem(bytes, length, "\n--- ", 5);
    return length < BLOCK && last_line != NULL &&
           (size_t)(bytes + length - last_line) < AGE_OVERHEAD + LK_CARD_RANDOM;
}

static lk_glance look(lk_file_kind *kind, int fd, uint8_t *block, size_t size, size_t limit)
{
    size_t length = 0;
    if (lk_fd_fill(fd, "", block, BLOCK, &length, NULL) != LK_OK) {
        return LK_GLANCE_READ;
    }
    if (lk_age_is_binary(block, length)) {
        return is_too_short(block, length) ? LK_GLANCE_TOO_SHORT : LK_GLANCE_UNNAMED;
    }
    *kind = lk_binary_kind_of(block, length);
    if (kind->family == LK_FILE_ARCHIVE || kind->family == LK_FILE_OFFICE) {
        return size > limit ? LK_GLANCE_LATER : LK_GLANCE_READ;
    }
    const bool slow = kind->family == LK_FILE_PICTURE || kind->family == LK_FILE_PDF;
    const bool bulk = size > LARGE && size <= limit && !lk_openpgp_is_message(block, length) &&
                      (kind->family == LK_FILE_BINARY || is_noise(block, length));
    return (slow || bulk) && (size > limit || !may_hold_armor(fd, block, length)) ? LK_GLANCE_LATER
                                                                                  : LK_GLANCE_READ;
}

lk_glance lk_glance_at(lk_file_kind *kind, const char *path, size_t size, size_t limit)
{
    *kind = (lk_file_kind){0};
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (fd < 0) {
        return LK_GLANCE_READ;
    }
    uint8_t block[BLOCK];
    const lk_glance seen = look(kind, fd, block, size, limit);
    sodium_memzero(block, sizeof block);
    close(fd);
    const char *name = strrchr(path, '/') != NULL ? strrchr(path, '/') : path;
    const bool named = strcasestr(name, "share") != NULL || strcasestr(name, "card") != NULL;
    return seen == LK_GLANCE_UNNAMED && named ? LK_GLANCE_READ : seen;
}
