/*
 * A lingering close. Closing a socket with unread bytes resets it, and the client loses the refusal
 * that was just sent. So the rest of a refused upload is dropped here first, still encrypted.
 */
#ifndef LK_SERVER_NET_LINGER_H
#define LK_SERVER_NET_LINGER_H

#include <stdint.h>

#include "core/base/status.h"

typedef struct lk_linger lk_linger;

/* NULL if memory or descriptors have run out. */
LK_MUST lk_linger *lk_linger_new(void);

/* Keeps a copy of the descriptor, if there is room. Any thread may call it. */
void lk_linger_keep(lk_linger *linger, int socket_fd);

/* Readable when lk_linger_drain has bytes to drop. */
int lk_linger_descriptor(const lk_linger *linger);

/* Drops what has come. Closes what has ended, sent too much or been kept since before `moment`. */
void lk_linger_drain(lk_linger *linger, int64_t moment);

/* Accepts NULL. */
void lk_linger_free(lk_linger *linger);

#endif
