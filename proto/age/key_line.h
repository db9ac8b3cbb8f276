/* Finds the public keys in a line as people write it: with a name, options, comments or columns. */
#ifndef LK_PROTO_AGE_KEY_LINE_H
#define LK_PROTO_AGE_KEY_LINE_H

#include "proto/age/keys.h"

/* Whatever a table, a spreadsheet or a JSON object puts around a name and a key. */
#define LK_KEY_SEPARATORS " \t\r\n=:,;|\"{}[]`"

/* Points into the line. */
typedef struct {
    lk_key_kind kind;
    const char *options; /* where the options of an authorized_keys line start, else `start` */
    const char *start;
    const char *end; /* of the key; for SSH, of its second word */
} lk_found_key;

/*
 * Finds the first key before any `#` comment. If there is none, `found` gets the first word that
 * resembles one, such as a fingerprint, or else LK_KEY_NONE.
 */
bool lk_key_line_next(lk_found_key *found, const char *text);

/* Where a `#` comment starts, or else the end of the text. */
const char *lk_key_line_end(const char *text);

#endif
