#include "lib/advice.h"

enum {
    LONGEST_LIST = 20 /* names, so that the sentence fits in an error message */
};

static size_t size_of(const lk_holder_set *set)
{
    return lk_bits_count(set->bits, LK_HOLDER_WORDS);
}

static lk_holder_set available(const lk_holder_set *holders, const lk_holder_set *unavailable)
{
    lk_holder_set left;
    for (size_t i = 0; i < LK_HOLDER_WORDS; i++) {
        left.bits[i] = holders->bits[i] & ~unavailable->bits[i];
    }
    return left;
}

/* What one slot still needs. */
typedef struct {
    size_t missing;        /* parts */
    size_t scarcest;       /* the fewest available holders of a missing part */
    lk_holder_set of_all;  /* who holds every missing part */
    lk_holder_set of_some; /* who holds at least one */
} need;

static need need_of(const lk_access *access, const lk_part_set *slot, const lk_part_set *have,
                    const lk_holder_set *unavailable)
{
    need result = {.scarcest = SIZE_MAX};
    for (size_t word = 0; word < LK_PART_WORDS; word++) {
        for (uint64_t rest = slot->bits[word] & ~have->bits[word]; rest != 0; rest &= rest - 1) {
            const size_t part = 64 * word + (size_t)__builtin_ctzll(rest);
            const lk_holder_set holders = available(&access->parts[part], unavailable);
            for (size_t i = 0; i < LK_HOLDER_WORDS; i++) {
                result.of_all.bits[i] =
                    holders.bits[i] & (result.missing == 0 ? UINT64_MAX : result.of_all.bits[i]);
            }
            lk_bits_join(result.of_some.bits, holders.bits, LK_HOLDER_WORDS);
            const size_t count = size_of(&holders);
            result.scarcest = count < result.scarcest ? count : result.scarcest;
            result.missing++;
        }
    }
    return result;
}

/* Drops holders, the last first, for as long as the rest are enough. */
static lk_holder_set pare_down(const lk_access *access, const lk_part_set *have,
                               lk_holder_set holders)
{
    for (size_t holder = access->holder_count; holder-- > 0;) {
        if (lk_bits_has(holders.bits, holder)) {
            lk_bits_remove(holders.bits, holder);
            lk_part_set parts = lk_access_parts_of(access, &holders);
            lk_bits_join(parts.bits, have->bits, LK_PART_WORDS);
            if (lk_access_covered_slot(access, &parts) == SIZE_MAX) {
                lk_bits_add(holders.bits, holder);
            }
        }
    }
    return holders;
}

lk_advice lk_advice_for(const lk_access *access, const lk_part_set *have,
                        const lk_holder_set *unavailable)
{
    lk_advice advice = {0};
    need nearest = {.missing = SIZE_MAX};
    for (size_t slot = 0; slot < access->slot_count; slot++) {
        const need next = need_of(access, &access->slots[slot], have, unavailable);
        if (next.missing == 0) {
            return (lk_advice){0};
        }
        if (next.scarcest > 0) {
            lk_bits_join(advice.completers.bits, next.of_all.bits, LK_HOLDER_WORDS);
            lk_bits_join(advice.helpers.bits, next.of_some.bits, LK_HOLDER_WORDS);
            nearest = next.missing < nearest.missing ? next : nearest;
        }
    }
    advice.example = pare_down(
        access, have, size_of(&advice.completers) > 0 ? advice.completers : nearest.of_some);
    /* Then no choice of that many helpers can avoid all holders of a missing part. */
    advice.any_will_do = nearest.scarcest + size_of(&advice.example) > size_of(&advice.helpers);
    return advice;
}

void lk_names_list(lk_buf *out, const lk_name *const *names, size_t count, const char *last)
{
    const size_t shown = count > LONGEST_LIST ? LONGEST_LIST - 1 : count;
    for (size_t i = 0; i < shown; i++) {
        lk_buf_add_text(out, i == 0 ? "" : i + 1 == count ? last : ", ");
        lk_buf_add_text(out, names[i]->text);
    }
    if (shown < count) {
        lk_buf_printf(out, " and %zu more", count - shown);
    }
}

static void add_set(lk_buf *out, const lk_holder_set *set, const lk_access *access,
                    const char *last)
{
    const lk_name *names[LK_MAX_ROSTER];
    size_t count = 0;
    for (size_t i = 0; i < access->holder_count; i++) {
        if (lk_bits_has(set->bits, i)) {
            names[count++] = &access->holders[i];
        }
    }
    lk_names_list(out, names, count, last);
}

void lk_advice_write(lk_buf *out, const lk_advice *advice, const lk_access *access)
{
    const size_t helpers = size_of(&advice->helpers);
    const size_t completers = size_of(&advice->completers);
    const size_t needed = size_of(&advice->example);
    if (helpers == 0) {
        lk_buf_add_text(out, "The remaining holders cannot complete a quorum");
    } else if (completers > 1) {
        lk_buf_add_text(out, "Add one of: ");
        add_set(out, &advice->completers, access, ", ");
    } else if (needed == helpers) {
        lk_buf_add_text(out, "Add ");
        add_set(out, &advice->example, access, " and ");
    } else if (advice->any_will_do) {
        lk_buf_printf(out, "Add %zu of: ", needed);
        add_set(out, &advice->helpers, access, ", ");
    } else {
        lk_buf_add_text(out, "Add, for example, ");
        add_set(out, &advice->example, access, " and ");
        lk_buf_add_text(out, ". These hold something that is missing: ");
        add_set(out, &advice->helpers, access, ", ");
    }
    lk_buf_add_byte(out, '.');
}
