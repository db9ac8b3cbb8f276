/*
 * Finds QR codes with libzbar, libjpeg and libpng, which are loaded on demand. zbarimg will not do:
 * it copies a pipe to a temporary file, and ImageMagick's policy refuses a file in memory.
 */
#ifndef LK_UNPACK_PICTURE_H
#define LK_UNPACK_PICTURE_H

#include "core/base/buffer.h"

/* Whether it is JPEG, PNG or the PGM that pdftoppm writes. */
bool lk_picture_is_known(const lk_buf *file);

/* Loads what this file needs. Returns NULL, or the package that is missing. */
const char *lk_picture_load(const lk_buf *file);

/* Appends a line for each code. For a process of its own: a bad JPEG file ends it. */
bool lk_picture_scan(lk_buf *codes, const lk_buf *file);

#endif
