/* Random access structures with committees, as a roster may be after years of use. */
#ifndef LK_TESTS_RANDOM_COMMITTEES_H
#define LK_TESTS_RANDOM_COMMITTEES_H

#include "core/base/random.h"
#include "core/policy/access.h"

/*
 * Gates nest, have weights and repeat holders. Some holders are revoked, and some are appointed for
 * others. No gate has more than `width` members.
 */
void random_committees_draw(lk_access *access, lk_rng *rng, uint32_t holders, uint32_t width);

#endif
