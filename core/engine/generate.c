#include "core/engine/generate.h"

#include "core/engine/cover.h"
#include "core/engine/walk.h"

/* LK_E_NO_SQUARE if the exact search shows that there is none, else LK_E_UNDECIDED. */
static lk_status refute(const lk_theta *theta, uint64_t *steps, lk_error *err)
{
    lk_cover cover;
    LK_TRY(lk_cover_init(&cover, theta, NULL, 0, *steps, err));
    const lk_cover_end end = lk_cover_search(&cover, UINT32_MAX, NULL, NULL);
    *steps = cover.steps;
    lk_cover_free(&cover);
    return end == LK_COVER_EXHAUSTED ? LK_E_NO_SQUARE : LK_E_UNDECIDED;
}

static lk_status take_turns(lk_walk *walk, uint64_t *steps, lk_error *err)
{
    const lk_theta *theta = walk->lines.theta;
    lk_status status = LK_E_UNDECIDED;
    uint64_t turn = 64 * (walk->lines.item_count + 4 * (uint64_t)theta->n) * theta->n;
    for (; status == LK_E_UNDECIDED && *steps > 0; turn += turn < *steps ? turn : 0) {
        uint64_t left = lk_steps_take(steps, turn);
        if (lk_walk_run(walk, &left)) {
            *steps += left;
            return LK_OK;
        }
        left += lk_steps_take(steps, turn);
        status = walk->impossible ? LK_E_NO_SQUARE : refute(theta, &left, err);
        *steps += left;
    }
    if (status == LK_E_NO_SQUARE) {
        return LK_FAIL(err, status, "no Latin square of order %u has this theta as a symmetry",
                       theta->n);
    }
    if (status == LK_E_UNDECIDED) {
        return LK_FAIL(err, status,
                       "undecided: found no Latin square of order %u with this theta within the "
                       "step budget; there may be none",
                       theta->n);
    }
    return status;
}

lk_status lk_generate(lk_square *square, const lk_theta *theta, lk_rng *rng, uint64_t *steps,
                      lk_error *err)
{
    *square = (lk_square){0};
    LK_AUTO(lk_walk) walk = {0};
    LK_TRY(lk_walk_init(&walk, theta, NULL, 0, rng, err));
    LK_TRY(take_turns(&walk, steps, err));
    LK_TRY(lk_square_init(square, theta->n, err));
    lk_walk_take(&walk, square);
    return LK_OK;
}
