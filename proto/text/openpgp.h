/* Just enough of OpenPGP (RFC 9580) to find keys and messages, which gpg then judges. */
#ifndef LK_PROTO_TEXT_OPENPGP_H
#define LK_PROTO_TEXT_OPENPGP_H

#include "core/base/buffer.h"

/* In an lk_recipient, this comes before the base64 of one key. */
#define LK_OPENPGP_WORD "openpgp "

#define LK_OPENPGP_MESSAGE "BEGIN PGP MESSAGE"

/* The comment in the armor of a share, which tells it from any other message. It has no blank. */
#define LK_OPENPGP_MARK "latinkey-share"

/* Whether these bytes start a binary encrypted message, or a binary public key. */
bool lk_openpgp_is_message(const void *bytes, size_t length);
bool lk_openpgp_is_key(const void *bytes, size_t length);

/* The bytes of the first public key, with its subkeys and signatures. 0 if it is damaged. */
size_t lk_openpgp_key_length(const uint8_t *bytes, size_t length);

/*
 * `*text` points at a BEGIN line. Appends the block's bytes, and moves `*text` past the block, even
 * if that is damaged, which gives LK_E_INPUT. Lines may be indented or quoted.
 */
LK_MUST lk_status lk_openpgp_dearmor(lk_buf *out, const char **text, lk_error *err);

#endif
