#include "tests/support/random_committees.h"

#include "core/base/memory.h"
#include "tests/support/unit.h"

enum {
    DEPTH = 2,
    MOST_COMMITTEES = 3
};

static void draw_member(lk_access *access, lk_rng *rng, uint32_t width, uint32_t depth)
{
    lk_member *member = &access->members[access->member_count++];
    member->weight = depth > 0 && lk_rng_below(rng, 3) == 0 ? 2 + lk_rng_below(rng, 3) : 1;
    if (depth == DEPTH + 1 || (depth > 0 && lk_rng_below(rng, 4) > 0)) {
        member->part = lk_rng_below(rng, (uint32_t)access->holder_count);
    } else {
        uint32_t total = 0;
        for (uint32_t left = 2 + lk_rng_below(rng, width - 1); left > 0; left--) {
            const lk_member *next = &access->members[access->member_count];
            draw_member(access, rng, width, depth + 1);
            total += next->weight;
        }
        member->needed = 1 + lk_rng_below(rng, total);
    }
    member->end = (uint32_t)access->member_count;
}

/* The holder loses every part, and gets those of `model` unless that is the holder too. */
static void replace_parts(lk_access *access, size_t holder, size_t model)
{
    for (size_t part = 0; part < access->part_count; part++) {
        lk_bits_remove(access->parts[part].bits, holder);
        if (lk_bits_has(access->parts[part].bits, model)) {
            lk_bits_add(access->parts[part].bits, holder);
        }
    }
}

void random_committees_draw(lk_access *access, lk_rng *rng, uint32_t holders, uint32_t width)
{
    const uint32_t parts = 1 + lk_rng_below(rng, 3);
    require_ok(lk_access_init(access, holders, parts, 1, NULL));
    require_ok(LK_NEW(access->members, (size_t)MOST_COMMITTEES * 2 * width * width * width, NULL));
    require_ok(LK_NEW(access->committees, MOST_COMMITTEES, NULL));
    access->committee_count = 1 + lk_rng_below(rng, MOST_COMMITTEES);
    for (size_t i = 0; i < access->committee_count; i++) {
        access->committees[i].gate = access->member_count;
        access->committees[i].parts.bits[0] = 1 + lk_rng_below(rng, (1U << parts) - 1);
        draw_member(access, rng, width, 0);
    }
    for (size_t part = 0; part < parts; part++) {
        lk_bits_add(access->slots[0].bits, part);
        const bool shared = lk_bits_has(access->committees[0].parts.bits, part);
        for (uint32_t left = lk_rng_below(rng, 2) + !shared; left > 0; left--) {
            lk_bits_add(access->parts[part].bits, lk_rng_below(rng, holders));
        }
    }
    require_ok(lk_access_add_point_parts(access, NULL));
    for (uint32_t left = lk_rng_below(rng, 3); left > 0; left--) {
        const size_t holder = lk_rng_below(rng, holders);
        replace_parts(access, holder,
                      lk_rng_below(rng, 2) == 0 ? holder : lk_rng_below(rng, holders));
    }
}
