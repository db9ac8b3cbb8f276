#include "core/policy/name.h"

#include <string.h>
#include <utf8proc.h>

#include "core/base/memory.h"
#include "core/policy/scan.h"

enum {
    /* A character of three bytes has at most 18 in its compatibility form. */
    MAX_POINTS = 6 * LK_MAX_NAME + 1,
    NON_JOINER = 0x200C,
    JOINER = 0x200D,
    CURLY_APOSTROPHE = 0x2019
};

typedef struct {
    size_t count;
    int32_t at[MAX_POINTS];
} points;

static bool is_letter_or_digit(int32_t point)
{
    const utf8proc_property_t *property = utf8proc_get_property(point);
    const int category = property->category;
    return !property->ignorable &&
           ((category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO) ||
            category == UTF8PROC_CATEGORY_ND || category == UTF8PROC_CATEGORY_NL);
}

static bool is_allowed(const points *name, size_t i)
{
    const int32_t point = name->at[i];
    if (point == NON_JOINER || point == JOINER) {
        /* Invisible, but Persian and the Indic scripts spell with them. */
        return i > 0 && i + 1 < name->count && name->at[i - 1] >= 0x600 && name->at[i + 1] >= 0x600;
    }
    const utf8proc_property_t *property = utf8proc_get_property(point);
    const bool mark = !property->ignorable && (property->category == UTF8PROC_CATEGORY_MN ||
                                               property->category == UTF8PROC_CATEGORY_MC);
    /* The Catalan and Japanese middle dots and the Tibetan syllable mark belong to words. */
    return is_letter_or_digit(point) || mark ||
           (point > 0 && point < 0x80 && strchr("_-.'@+ ", point) != NULL) || point == 0xB7 ||
           point == 0x30FB || point == 0xF0B;
}

/* Gives each kind of space and apostrophe one spelling, and drops spaces that say nothing. */
static void tidy(points *name)
{
    size_t kept = 0;
    for (size_t i = 0; i < name->count; i++) {
        const int32_t point = name->at[i];
        if (utf8proc_category(point) != UTF8PROC_CATEGORY_ZS) {
            name->at[kept++] = point == CURLY_APOSTROPHE ? '\'' : point;
        } else if (kept > 0 && name->at[kept - 1] != ' ') {
            name->at[kept++] = ' ';
        }
    }
    name->count = kept > 0 && name->at[kept - 1] == ' ' ? kept - 1 : kept;
}

static lk_status check_characters(const points *name, lk_error *err)
{
    if (name->count == 0) {
        return LK_FAIL(err, LK_E_POLICY, "it is empty");
    }
    for (size_t i = 0; i < name->count; i++) {
        const int32_t point = name->at[i];
        if (is_allowed(name, i)) {
            continue;
        }
        if (point == ',') {
            return LK_FAIL(err, LK_E_POLICY,
                           "it contains ','. Write the name without the comma, as in Ann Lee");
        }
        if (point > ' ' && point < 0x7F) {
            return LK_FAIL(err, LK_E_POLICY,
                           "it contains '%c'. A name becomes a file name: use letters, digits "
                           "and _ - . ' @ +",
                           point);
        }
        return LK_FAIL(err, LK_E_POLICY,
                       "it contains the character U+%04X. Use letters, digits and _ - . ' @ +",
                       (unsigned)point);
    }
    if (!is_letter_or_digit(name->at[0]) && name->at[0] != '_') {
        return LK_FAIL(err, LK_E_POLICY,
                       "a name becomes a file name, so it must start with a letter, a digit or _");
    }
    if (name->at[name->count - 1] == '.') {
        return LK_FAIL(err, LK_E_POLICY, "it ends with a full stop. Leave that out");
    }
    return LK_OK;
}

static lk_status too_long(lk_error *err)
{
    return LK_FAIL(err, LK_E_POLICY, "it is longer than the limit of %d bytes", LK_MAX_NAME);
}

static lk_status normalise(lk_name *name, const char *text, size_t length, lk_error *err)
{
    const utf8proc_option_t nfc = UTF8PROC_STABLE | UTF8PROC_COMPOSE;
    points typed;
    const utf8proc_ssize_t count = utf8proc_decompose(
        (const uint8_t *)text, (utf8proc_ssize_t)length, typed.at, MAX_POINTS, nfc);
    if (count < 0) {
        return LK_FAIL(err, LK_E_POLICY, "it is not UTF-8. Save or type it as UTF-8");
    }
    if (count >= MAX_POINTS) {
        return too_long(err);
    }
    typed.count = (size_t)utf8proc_normalize_utf32(typed.at, count, nfc);
    tidy(&typed);
    LK_TRY(check_characters(&typed, err));
    const utf8proc_ssize_t bytes = utf8proc_reencode(typed.at, (utf8proc_ssize_t)typed.count, 0);
    if (bytes < 0 || bytes > LK_MAX_NAME) {
        return too_long(err);
    }
    memcpy(name->text, typed.at, (size_t)bytes);
    if (lk_scan_keyword(name->text, (size_t)bytes) != LK_LEXEME_WORD) {
        return LK_FAIL(err, LK_E_POLICY, "it is a keyword of policies. Choose another name");
    }
    if (!lk_name_is_safe(name->text, (size_t)bytes)) {
        return LK_FAIL(err, LK_E_POLICY, "Windows reserves that file name. Choose another name");
    }
    return LK_OK;
}

lk_status lk_name_parse(lk_name *name, const char *text, size_t length, lk_error *err)
{
    lk_name parsed = {0};
    const lk_status status = normalise(&parsed, text, length, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "\"%s\" cannot be a holder's name", lk_scan_show(text, length).text);
        parsed = (lk_name){0};
    }
    *name = parsed;
    return status;
}

static void fold(points *folded, const lk_name *name)
{
    const utf8proc_ssize_t count = utf8proc_decompose(
        (const uint8_t *)name->text, (utf8proc_ssize_t)strlen(name->text), folded->at, MAX_POINTS,
        UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE);
    folded->count = count < 0 || count > MAX_POINTS ? 0 : (size_t)count;
}

bool lk_names_alike(const lk_name *a, const lk_name *b)
{
    points first;
    points second;
    fold(&first, a);
    fold(&second, b);
    return first.count == second.count &&
           memcmp(first.at, second.at, first.count * sizeof first.at[0]) == 0;
}

/* Spares lk_names_check from folding each name once for every other. */
static uint64_t fingerprint(const lk_name *name)
{
    points folded;
    fold(&folded, name);
    uint64_t print = 0;
    for (size_t i = 0; i < folded.count; i++) {
        print = print * 1000003 + (uint64_t)folded.at[i];
    }
    return print;
}

static lk_status refuse_pair(const lk_name *a, const lk_name *b, lk_error *err)
{
    if (strcmp(a->text, b->text) == 0) {
        return LK_FAIL(err, LK_E_POLICY, "\"%s\" is named twice. Name each holder once", a->text);
    }
    return LK_FAIL(err, LK_E_POLICY,
                   "\"%s\" and \"%s\" differ only by letter case or form, so their files could "
                   "clash. Spell one holder one way, and give two holders different names",
                   a->text, b->text);
}

lk_status lk_names_check(const lk_name *names, size_t count, lk_error *err)
{
    LK_AUTO_FREE uint64_t *prints = NULL;
    LK_TRY(LK_NEW(prints, count, err));
    for (size_t i = 0; i < count; i++) {
        prints[i] = fingerprint(&names[i]);
        for (size_t j = 0; j < i; j++) {
            if (prints[j] == prints[i] && lk_names_alike(&names[j], &names[i])) {
                return refuse_pair(&names[j], &names[i], err);
            }
        }
    }
    return LK_OK;
}

void lk_name_write(lk_buf *out, const lk_name *name)
{
    const char *quote = strchr(name->text, ' ') != NULL ? "\"" : "";
    lk_buf_printf(out, "%s%s%s", quote, name->text, quote);
}
