#include "core/base/random.h"

#include <sodium.h>
#include <string.h>

void lk_rng_from_system(lk_rng *rng)
{
    randombytes_buf(rng->block, randombytes_SEEDBYTES);
    rng->used = sizeof rng->block;
}

void lk_rng_from_seed(lk_rng *rng, uint64_t seed)
{
    *rng = (lk_rng){.used = sizeof rng->block};
    for (size_t i = 0; i < sizeof seed; i++) {
        rng->block[i] = (uint8_t)(seed >> (8 * i));
    }
}

static uint32_t next_word(lk_rng *rng)
{
    if (rng->used == sizeof rng->block) {
        uint8_t seed[randombytes_SEEDBYTES];
        memcpy(seed, rng->block, sizeof seed);
        randombytes_buf_deterministic(rng->block, sizeof rng->block, seed);
        sodium_memzero(seed, sizeof seed);
        rng->used = sizeof seed;
    }
    const uint8_t *bytes = rng->block + rng->used;
    rng->used += sizeof(uint32_t);
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

uint32_t lk_rng_below(lk_rng *rng, uint32_t bound)
{
    if (bound < 2) {
        return 0;
    }
    /* Words below 2^32 mod bound would favour the small results. */
    const uint32_t least = (0U - bound) % bound;
    uint32_t word = next_word(rng);
    while (word < least) {
        word = next_word(rng);
    }
    return word % bound;
}

void lk_rng_shuffle(lk_rng *rng, void *items, size_t count, size_t size)
{
    for (size_t left = count; left > 1; left--) {
        uint8_t *last = (uint8_t *)items + (left - 1) * size;
        uint8_t *picked = (uint8_t *)items + lk_rng_below(rng, (uint32_t)left) * size;
        for (size_t i = 0; i < size; i++) {
            const uint8_t byte = last[i];
            last[i] = picked[i];
            picked[i] = byte;
        }
    }
}

void lk_rng_wipe(lk_rng *rng)
{
    sodium_memzero(rng, sizeof *rng);
}
