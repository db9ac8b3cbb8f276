#include "lib/advice.h"

#include "core/hierarchy/needs.h"

enum {
    LONGEST_LIST = 20 /* names, so that the sentence fits in an error message */
};

static size_t size_of(const lk_holder_set *set)
{
    return lk_bits_count(set->bits, LK_HOLDER_WORDS);
}

static bool completes(const lk_access *access, const lk_part_set *have,
                      const lk_holder_set *holders)
{
    lk_part_set parts = lk_access_parts_of(access, holders);
    lk_bits_join(parts.bits, have->bits, LK_PART_WORDS);
    return lk_access_covered_slot(access, &parts) != SIZE_MAX;
}

/* Drops holders, the weakest first, for as long as the rest are enough. */
static lk_holder_set pare_down(const lk_outlook *outlook, const lk_part_set *have,
                               lk_holder_set holders)
{
    for (size_t i = 0; i < outlook->access->holder_count; i++) {
        const size_t holder = outlook->weakest_first[i];
        if (lk_bits_has(holders.bits, holder)) {
            lk_bits_remove(holders.bits, holder);
            if (!completes(outlook->access, have, &holders)) {
                lk_bits_add(holders.bits, holder);
            }
        }
    }
    return holders;
}

lk_advice lk_advice_for(const lk_access *access, const lk_part_set *have,
                        const lk_holder_set *unavailable)
{
    lk_outlook outlook;
    lk_outlook_init(&outlook, access, have, unavailable);
    lk_advice advice = {0};
    lk_need nearest = {0};
    for (size_t slot = 0, missing = 0, fewest = SIZE_MAX; slot < access->slot_count; slot++) {
        const lk_need next = lk_slot_need(&outlook, slot, &missing);
        if (missing == 0) {
            return (lk_advice){0};
        }
        if (next.blockers > 0) {
            lk_bits_join(advice.helpers.bits, next.helpers.bits, LK_HOLDER_WORDS);
            nearest = missing < fewest ? next : nearest;
            fewest = missing < fewest ? missing : fewest;
        }
    }
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        lk_holder_set alone = {0};
        lk_bits_add(alone.bits, holder);
        if (lk_bits_has(advice.helpers.bits, holder) && completes(access, have, &alone)) {
            lk_bits_add(advice.completers.bits, holder);
        }
    }
    advice.example = pare_down(
        &outlook, have, size_of(&advice.completers) > 0 ? advice.completers : nearest.helpers);
    /* Then a choice of that many helpers leaves out too few to block. */
    advice.any_will_do = nearest.blockers + size_of(&advice.example) > size_of(&advice.helpers);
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
