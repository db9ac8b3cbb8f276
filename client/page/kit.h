/* The kit that goes inside a page. */
#ifndef LK_PAGE_KIT_H
#define LK_PAGE_KIT_H

#include "proto/share/manifest.h"

/* Public. Start from {0}, and free it even on failure. */
typedef struct {
    lk_manifest manifest;
    lk_buf text;
} lk_page_kit;

/*
 * The page is public, so this keeps only the blocks of a kit, and nothing else that the file holds.
 * LK_E_INPUT unless they are one deal's, and are whole.
 */
LK_MUST lk_status lk_page_kit_read(lk_page_kit *kit, const lk_buf *file, lk_error *err);

void lk_page_kit_free(lk_page_kit *kit);

#endif
