#ifndef LK_PAGE_EMBEDDED_H
#define LK_PAGE_EMBEDDED_H

/* The recovery page as `make page` built it, or an empty text. */
extern const char lk_embedded_page[];

#endif
