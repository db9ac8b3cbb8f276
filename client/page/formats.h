/* Files that are not text, known by their first bytes. */
#ifndef LK_PAGE_FORMATS_H
#define LK_PAGE_FORMATS_H

#include "core/base/buffer.h"

typedef struct {
    size_t offset;
    const char *mark;
    bool picture;       /* the browser may be able to show it, and then its QR codes are read */
    const char *advice; /* what it is and what to do, if it gives nothing */
} lk_format;

/* NULL for anything else. */
const lk_format *lk_format_of(const lk_buf *bytes);

#endif
