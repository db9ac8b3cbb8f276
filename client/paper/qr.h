/* A QR code as inline SVG. */
#ifndef LK_PAPER_QR_H
#define LK_PAPER_QR_H

#include "core/base/buffer.h"

/*
 * Appends the code for a text of the alphanumeric mode, without its quiet zone. The text is secret,
 * and libqrencode frees its working copies unwiped.
 */
LK_MUST lk_status lk_qr_svg(lk_buf *out, const lk_buf *text, lk_error *err);

#endif
