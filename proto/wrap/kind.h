/* Names what a file is from its first bytes, for when it cannot be read. */
#ifndef LK_PROTO_WRAP_KIND_H
#define LK_PROTO_WRAP_KIND_H

#include <stddef.h>

enum {
    LK_KIND_BYTES = 4096 /* no more of a file is looked at */
};

typedef enum {
    LK_FILE_UNKNOWN, /* as is a share, a kit, a card or an age file */
    LK_FILE_PICTURE,
    LK_FILE_PDF,
    LK_FILE_ARCHIVE, /* also one compressed file */
    LK_FILE_OFFICE,  /* a ZIP of XML files: docx, odt and their kin */
    LK_FILE_BINARY,  /* any other that is not text */
    LK_FILE_TEXT     /* another tool's. It may hold a share as well, so read it first */
} lk_file_family;

/* For "this is NAME; NEXT". Both are static, and NULL for LK_FILE_UNKNOWN. */
typedef struct {
    lk_file_family family;
    const char *name; /* "a PGP message" */
    const char *next; /* "decrypt it with gpg, and add the result" */
} lk_file_kind;

lk_file_kind lk_file_kind_of(const void *bytes, size_t length);

/* The same without the search for LK_FILE_TEXT, and so quicker. */
lk_file_kind lk_binary_kind_of(const void *bytes, size_t length);

#endif
