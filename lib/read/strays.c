#include "lib/read/strays.h"

#include <string.h>

#include "core/base/memory.h"

enum {
    KEPT = 8 /* of each sort */
};

typedef enum {
    ENCRYPTED,
    LATER_VERSION,
    DAMAGED,
    FOREIGN,
    DUPLICATE,
    USEFUL
} sort;

/* Only the first share of a holder counts. The shares before `count` are those that stay. */
static bool is_duplicate(const lk_verified_share *share, const lk_verified *verified, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const lk_verified_share *other = &verified->shares[i];
        if (other->manifest != NULL &&
            lk_digest_equal(&other->manifest->digest, &share->manifest->digest) &&
            strcmp(other->share.holder.text, share->share.holder.text) == 0) {
            return true;
        }
    }
    return false;
}

static sort sort_of(const lk_share_input *input, const lk_verified_share *share,
                    const lk_verified *verified, size_t count, const lk_expected *expected)
{
    /* A later file may bring a card's kit, a sheet's other codes or a share's manifest. */
    const lk_status problem = share->problem.status;
    if (input->card != NULL || input->scan != NULL || problem == LK_E_NOT_FOUND) {
        return USEFUL;
    }
    if (share->manifest == NULL) {
        return problem == LK_E_DECRYPT   ? ENCRYPTED
               : problem == LK_E_VERSION ? LATER_VERSION
                                         : DAMAGED;
    }
    if (!lk_is_wanted(expected, share->manifest)) {
        return FOREIGN;
    }
    return is_duplicate(share, verified, count) ? DUPLICATE : USEFUL;
}

size_t lk_strays_drop(lk_share_inputs *inputs, lk_verified *verified, const lk_expected *expected)
{
    size_t seen[USEFUL] = {0};
    size_t count = 0;
    for (size_t i = 0; i < inputs->count; i++) {
        lk_share_input input = LK_TAKE(inputs->items[i]);
        lk_verified_share share = LK_TAKE(verified->shares[i]);
        const sort found = sort_of(&input, &share, verified, count, expected);
        if (found == USEFUL || seen[found]++ < KEPT) {
            inputs->items[count] = input;
            verified->shares[count++] = share;
        } else {
            lk_free(input.source);
            lk_buf_free(&input.token);
            lk_share_free(&share.share);
        }
    }
    const size_t dropped = inputs->count - count;
    inputs->count = verified->count = count;
    return dropped;
}
