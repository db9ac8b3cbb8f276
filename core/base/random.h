/* Random choices: libsodium's generator, stretched from one 32-byte seed. */
#ifndef LK_BASE_RANDOM_H
#define LK_BASE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Secret when it picks a dealt square: end with lk_rng_wipe. */
typedef struct {
    uint8_t block[512]; /* the first 32 bytes seed the next block */
    size_t used;
} lk_rng;

void lk_rng_from_system(lk_rng *rng);

/* The same choices on every machine. For study and tests; never for a deal. */
void lk_rng_from_seed(lk_rng *rng, uint64_t seed);

/* Uniform in 0..bound-1; 0 when `bound` is 0. */
uint32_t lk_rng_below(lk_rng *rng, uint32_t bound);

void lk_rng_shuffle(lk_rng *rng, void *items, size_t count, size_t size);
void lk_rng_wipe(lk_rng *rng);

#endif
