#include "server/net/limiter.h"

#include <pthread.h>
#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "server/observe/clock.h"

enum {
    SETS = 1024,
    WAYS = 4
};

#define MINUTE (60 * LK_SECOND)

/* Each event adds a fixed time to the client's debt, which the clock pays off. */
typedef struct {
    lk_origin origin;
    int64_t paid_at;
} account;

struct lk_limiter {
    pthread_mutex_t lock;
    int64_t cost;
    uint8_t key[crypto_shorthash_KEYBYTES]; /* so that nobody can choose whom they displace */
    account accounts[SETS][WAYS];
};

lk_limiter *lk_limiter_new(unsigned per_minute)
{
    lk_limiter *limiter = lk_alloc(1, sizeof *limiter);
    if (limiter != NULL) {
        limiter->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
        limiter->cost = MINUTE / per_minute;
        crypto_shorthash_keygen(limiter->key);
    }
    return limiter;
}

/* A new client takes the place of the one that owes least, so heavy users are remembered. */
static account *account_of(account set[WAYS], const lk_origin *origin)
{
    account *least = &set[0];
    for (size_t i = 0; i < WAYS; i++) {
        if (memcmp(set[i].origin.bytes, origin->bytes, sizeof origin->bytes) == 0) {
            return &set[i];
        }
        least = set[i].paid_at < least->paid_at ? &set[i] : least;
    }
    *least = (account){.origin = *origin};
    return least;
}

unsigned lk_limiter_take(lk_limiter *limiter, const lk_origin *origin, int64_t now)
{
    uint8_t hash[crypto_shorthash_BYTES];
    crypto_shorthash(hash, origin->bytes, sizeof origin->bytes, limiter->key);
    pthread_mutex_lock(&limiter->lock);
    account *client = account_of(limiter->accounts[(hash[0] << 8 | hash[1]) % SETS], origin);
    const int64_t paid_at = (client->paid_at > now ? client->paid_at : now) + limiter->cost;
    const int64_t excess = paid_at - now - MINUTE;
    if (excess <= 0) {
        client->paid_at = paid_at;
    }
    pthread_mutex_unlock(&limiter->lock);
    return excess <= 0 ? 0 : (unsigned)((excess + LK_SECOND - 1) / LK_SECOND);
}
