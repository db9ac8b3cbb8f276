/* The printable page of a share. */
#ifndef LK_PAPER_PAGE_H
#define LK_PAPER_PAGE_H

#include "proto/share/share.h"

/* Appends self-contained HTML, which is as secret as the share. `sealed` is NULL if online-only. */
LK_MUST lk_status lk_paper_page(lk_buf *out, const lk_share *share, const lk_manifest *manifest,
                                const lk_buf *sealed, const char *note, lk_error *err);

#endif
