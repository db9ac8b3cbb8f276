#include "server/dealer/dealer.h"

#include <string.h>

const lk_signer *lk_dealer_signer(const lk_dealer *dealer, const lk_public_key *key)
{
    for (size_t i = 0; i <= dealer->old_count; i++) {
        const lk_signer *signer = i < dealer->old_count ? &dealer->old_signers[i] : dealer->signer;
        if (memcmp(&signer->public_key, key, sizeof *key) == 0) {
            return signer;
        }
    }
    return NULL;
}
