/* The one error table: each status's stable code, title, HTTP status and exit status. */
#ifndef LK_PROTO_ERRORS_H
#define LK_PROTO_ERRORS_H

#include <stdint.h>

#include "core/base/status.h"

typedef struct {
    const char *code;
    const char *title;
    uint16_t http_status;
    uint8_t exit_status;
} lk_error_info;

const lk_error_info *lk_error_info_of(lk_status status);

/* LK_E_INTERNAL for a code that this release does not know. */
lk_status lk_status_from_code(const char *code);

/* What a person can do when shares do not recover, which depends on the program that they use. */
typedef struct {
    const char *without_key;    /* all that is said of an encrypted file when no key was given */
    const char *give_key;       /* after "To open encrypted shares, " */
    const char *choose_deal;    /* after "Leave out those that do not belong, or " */
    const char *unopened;       /* a sentence: what to do about files that stayed encrypted */
    const char *through_dealer; /* a sentence: how to recover an online-only deal */
} lk_hints;

#endif
