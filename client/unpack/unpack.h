/*
 * Opens archives, office documents, pictures and PDFs, nested ones and a mail's attachments too.
 * It only proposes text. latinkey-recover does not link it: call it through carried.h.
 */
#ifndef LK_UNPACK_UNPACK_H
#define LK_UNPACK_UNPACK_H

#include "core/base/buffer.h"

/* For one file with all that is in it. docs/inputs.md states them. */
enum {
    LK_UNPACK_DEPTH = 6,
    LK_UNPACK_MEMBERS = 2000,
    LK_UNPACK_MIB = 100,
    LK_UNPACK_PAGES = 40, /* of a PDF, that are searched for QR codes */
    LK_UNPACK_SECONDS = 60
};

/* Ends the name of a PDF's codes, which mostly repeat its text. */
#define LK_UNPACK_CODES " (QR codes)"

/* A picture or a PDF takes a second or so, and may be left for later. */
typedef enum {
    LK_UNPACK_QUICK = 1,
    LK_UNPACK_SLOW = 2,
    LK_UNPACK_ALL = LK_UNPACK_QUICK | LK_UNPACK_SLOW
} lk_unpack_scope;

typedef struct lk_unpacking lk_unpacking;
struct lk_unpacking {
    lk_unpack_scope scope;
    /* Gets each innermost file. Both are borrowed, and the name is not safe to print. */
    lk_status (*visit)(lk_unpacking *how, const char *name, const lk_buf *bytes, lk_error *err);
    /* Told what could not be opened, in words such as "this is ...; do that". */
    void (*refuse)(lk_unpacking *how, const char *name, const char *why);
    void *context;

    bool opened; /* set once there is something to open; otherwise `visit` gets the file itself */
    bool left_slow; /* set if LK_UNPACK_QUICK left something */
};

/* Bad content is no error. Fails only for memory, or as `visit` does. */
typedef lk_status lk_unpacker(lk_unpacking *how, const char *name, const lk_buf *bytes,
                              lk_error *err);
LK_MUST lk_unpacker lk_unpack;

#endif
