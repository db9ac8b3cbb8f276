/* Base64 outside armor: an attachment, a field of JSON or YAML, a data: address, or a whole file.
 */
#include "proto/text/armor.h"
#include "proto/text/encoding.h"
#include "proto/text/openpgp.h"
#include "proto/wrap/kind.h"
#include "proto/wrap/wrappers.h"

enum {
    SHORTEST_RUN = 44, /* on its first line: more than a card */
    SAMPLE = 256
};

static const char *skip_digits(const char *at)
{
    while (lk_is_base64_digit(*at)) {
        at++;
    }
    return at;
}

/* Collects the digits from `at` on, over whole lines, and returns where they stop. */
static const char *collect(lk_buf *digits, const char *at)
{
    const char *stop = skip_digits(at);
    for (;;) {
        lk_buf_add(digits, at, (size_t)(stop - at));
        at = stop + strspn(stop, " \t");
        if (*at != '\n') {
            return stop;
        }
        at += 1 + strspn(at + 1, " \t>");
        const char *next = skip_digits(at);
        if (next == at || strncmp(at, "--", 2) == 0 || *next == ':' ||
            (*next == ' ' && lk_is_ascii_letter(next[1]))) {
            return stop;
        }
        stop = next;
    }
}

static lk_status decode(lk_buf *out, lk_buf *digits)
{
    LK_TRY(lk_buf_check(digits, NULL));
    for (size_t i = 0; i < digits->length; i++) {
        const uint8_t c = digits->data[i];
        digits->data[i] = (uint8_t)(c - (c == '-') * ('-' - '+') - (c == '_') * ('_' - '/'));
    }
    const char *text = lk_buf_text(digits);
    const size_t whole = digits->length / 4 * 4;
    LK_TRY(lk_base64_decode(out, text, whole, LK_BASE64_BARE, NULL));
    /* A text that was cut off may end in half a byte. */
    const lk_status rest =
        lk_base64_decode(out, text + whole, digits->length - whole, LK_BASE64_BARE, NULL);
    return rest == LK_E_MEMORY ? rest : LK_OK;
}

/* Hashes, signatures and long words decode to noise. */
static bool makes_sense(const lk_buf *bytes)
{
    const uint8_t *data = bytes->data;
    size_t controls = 0;
    for (size_t i = 0; i < bytes->length && i < SAMPLE; i++) {
        controls +=
            data[i] != 0 && data[i] != 0x1B && data[i] < ' ' && (data[i] < 7 || data[i] > 13);
    }
    return controls == 0 || memcmp(data, "\xFF\xFE", 2) == 0 || memcmp(data, "\xFE\xFF", 2) == 0 ||
           lk_age_is_binary(data, bytes->length) || lk_openpgp_is_message(data, bytes->length) ||
           lk_binary_kind_of(data, bytes->length).family != LK_FILE_UNKNOWN;
}

/* A label, then the block up to its END; none if that is missing. `*ends` spares a second search.
 */
static const char *skip_armor(const char *at, bool *ends)
{
    const char *end = *ends ? strstr(at, "END ") : NULL;
    *ends = end != NULL;
    return end != NULL ? end : at;
}

lk_status lk_peel_base64(lk_parts *parts, const char *text, size_t length)
{
    LK_AUTO(lk_buf) rest = {0};
    const char *copied = text;
    bool ends = true;
    for (const char *at = text; at < text + length;) {
        const char *start = at;
        at = skip_digits(start);
        if (at - start >= 5 && strncmp(at - 5, "BEGIN ", 6) == 0) {
            at = skip_armor(at, &ends);
        } else if (at - start < SHORTEST_RUN || (start > text && start[-1] == '.')) {
            at++;
        } else {
            LK_AUTO(lk_buf) digits = {0};
            LK_AUTO(lk_buf) bytes = {0};
            at = collect(&digits, start);
            LK_TRY(decode(&bytes, &digits));
            lk_buf_free(&digits);
            if (makes_sense(&bytes)) {
                lk_buf_add(&rest, copied, (size_t)(start - copied));
                copied = at += strspn(at, "=");
                LK_TRY(parts->give(parts, &bytes));
            }
        }
    }
    if (copied == text) {
        return LK_OK;
    }
    lk_buf_add(&rest, copied, (size_t)(text + length - copied));
    return parts->give(parts, &rest);
}
