/* Holder names. They are public, and become file names, so they are checked once, on the way in. */
#ifndef LK_POLICY_NAME_H
#define LK_POLICY_NAME_H

#include "core/policy/access.h"

/*
 * Checks a name that a person typed (without quotes) and brings it to Unicode NFC. An accepted name
 * is safe to print, is no keyword, and NAME.share is a plain file name on Linux, macOS and Windows.
 * It may contain single spaces and apostrophes. LK_E_POLICY otherwise, with a printable message.
 */
LK_MUST lk_status lk_name_parse(lk_name *name, const char *text, size_t length, lk_error *err);

/*
 * For names read from a signed manifest or share: 1 to LK_MAX_NAME bytes of UTF-8 that are safe to
 * print and to use as a file name. It consults no Unicode table, and must never become stricter:
 * every name that any release of lk_name_parse accepted passes.
 */
bool lk_name_is_safe(const char *text, size_t length);

/* Whether two parsed names are equal, or differ only by letter case or a variant of a character. */
bool lk_names_alike(const lk_name *a, const lk_name *b);

/* LK_E_POLICY if two of these parsed names are alike. */
LK_MUST lk_status lk_names_check(const lk_name *names, size_t count, lk_error *err);

/* Appends the name as a policy spells it: in double quotes if it needs them. */
void lk_name_write(lk_buf *out, const lk_name *name);

#endif
