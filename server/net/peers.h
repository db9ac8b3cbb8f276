/*
 * The open connections and their deadlines. libmicrohttpd's own time-out counts idle time only,
 * and at its limit it stops accepting, so either way slow clients could keep everyone else out.
 */
#ifndef LK_SERVER_NET_PEERS_H
#define LK_SERVER_NET_PEERS_H

#include <stdatomic.h>

#include "server/net/address.h"

typedef struct lk_peers lk_peers;

typedef struct lk_peer {
    _Atomic int64_t waiting_since; /* lk_clock time from which the client owes a step; else 0 */
    atomic_bool trusted;           /* its request has shown a valid token: never evicted */
    bool answered;                 /* it has had an answer before */
    bool unread;                   /* it was answered while it may still be sending */
    void *request;                 /* the one under way, or NULL */
    lk_origin origin;
    char address[INET6_ADDRSTRLEN];

    /* The rest belongs to peers.c. */
    int socket_fd;
    bool cut;
    struct lk_peer *previous;
    struct lk_peer *next;
} lk_peer;

/* Free it with lk_free, once every peer is removed. NULL if out of memory. */
LK_MUST lk_peers *lk_peers_new(size_t limit);

/*
 * Past the limit, cuts a connection that is waiting for its client: the oldest one of the address
 * that has most. If memory has run out, cuts the new one and returns NULL.
 */
LK_MUST lk_peer *lk_peers_add(lk_peers *peers, int socket_fd, const struct sockaddr *address);

/* Call it before the socket is closed, so that a reused descriptor is never cut. */
void lk_peers_remove(lk_peers *peers, lk_peer *peer);

/* Cuts every connection that has been waiting for its client since before `moment`. */
void lk_peers_cut_older(lk_peers *peers, int64_t moment);

#endif
