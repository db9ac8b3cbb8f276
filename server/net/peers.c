#include "server/net/peers.h"

#include <pthread.h>

#include "core/base/memory.h"
#include "server/observe/clock.h"
#include "server/observe/metrics.h"

enum {
    CROWDS = 4093 /* addresses that share a counter only look more crowded than they are */
};

struct lk_peers {
    pthread_mutex_t lock;
    lk_peer *first;
    size_t count; /* of those not cut */
    size_t limit;
    uint32_t crowds[CROWDS];
};

lk_peers *lk_peers_new(size_t limit)
{
    lk_peers *peers = lk_alloc(1, sizeof *peers);
    if (peers != NULL) {
        peers->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
        peers->limit = limit;
    }
    return peers;
}

static uint32_t *crowd_of(lk_peers *peers, const lk_peer *peer)
{
    size_t index = 0;
    for (size_t i = 0; i < sizeof peer->origin.bytes; i++) {
        index = (index * 256 + peer->origin.bytes[i]) % CROWDS;
    }
    return &peers->crowds[index];
}

static void uncount(lk_peers *peers, lk_peer *peer)
{
    if (!peer->cut) {
        peer->cut = true;
        peers->count--;
        --*crowd_of(peers, peer);
        lk_metric_set(LK_METRIC_CONNECTIONS, (int64_t)peers->count);
    }
}

/* The thread that serves the connection sees its end, and cleans up as for any other. */
static void cut(lk_peers *peers, lk_peer *peer, lk_metric reason)
{
    shutdown(peer->socket_fd, SHUT_RDWR);
    uncount(peers, peer);
    lk_metric_add(reason, 1);
}

static lk_peer *choose_victim(lk_peers *peers, lk_peer *newcomer)
{
    lk_peer *victim = newcomer;
    uint32_t largest = 0;
    int64_t oldest = 0;
    for (lk_peer *peer = peers->first; peer != NULL; peer = peer->next) {
        const int64_t since = peer->waiting_since;
        if (peer->cut || peer->trusted || since == 0) {
            continue;
        }
        const uint32_t crowd = *crowd_of(peers, peer);
        if (crowd > largest || (crowd == largest && since <= oldest)) {
            victim = peer;
            largest = crowd;
            oldest = since;
        }
    }
    return victim;
}

lk_peer *lk_peers_add(lk_peers *peers, int socket_fd, const struct sockaddr *address)
{
    lk_peer *peer = lk_alloc(1, sizeof *peer);
    if (peer == NULL) {
        shutdown(socket_fd, SHUT_RDWR);
        return NULL;
    }
    peer->socket_fd = socket_fd;
    peer->waiting_since = lk_clock();
    lk_origin_of(&peer->origin, peer->address, address);

    pthread_mutex_lock(&peers->lock);
    peer->next = peers->first;
    if (peer->next != NULL) {
        peer->next->previous = peer;
    }
    peers->first = peer;
    ++*crowd_of(peers, peer);
    if (++peers->count > peers->limit) {
        cut(peers, choose_victim(peers, peer), LK_METRIC_CONNECTIONS_EVICTED);
    }
    lk_metric_set(LK_METRIC_CONNECTIONS, (int64_t)peers->count);
    pthread_mutex_unlock(&peers->lock);
    return peer;
}

void lk_peers_remove(lk_peers *peers, lk_peer *peer)
{
    pthread_mutex_lock(&peers->lock);
    uncount(peers, peer);
    *(peer->previous == NULL ? &peers->first : &peer->previous->next) = peer->next;
    if (peer->next != NULL) {
        peer->next->previous = peer->previous;
    }
    pthread_mutex_unlock(&peers->lock);
    lk_free(peer);
}

void lk_peers_cut_older(lk_peers *peers, int64_t moment)
{
    pthread_mutex_lock(&peers->lock);
    for (lk_peer *peer = peers->first; peer != NULL; peer = peer->next) {
        const int64_t since = peer->waiting_since;
        if (!peer->cut && since != 0 && since < moment) {
            cut(peers, peer, LK_METRIC_CONNECTIONS_TIMED_OUT);
        }
    }
    pthread_mutex_unlock(&peers->lock);
}
