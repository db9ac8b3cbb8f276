/*
 * A trade is the set of orbits on which another square of L(Θ) differs from ours, and the critical
 * sets are the minimal sets that meet every trade. They are listed as in Murakami and Uno's MMCS,
 * except that trades are far too many to list first: the engine finds each when it is needed.
 */
#include "core/engine/critical_within.h"

#include <string.h>

#include "core/base/bits.h"
#include "core/base/memory.h"
#include "core/engine/subsets.h"

enum {
    MAX_WORDS = LK_WORDS(LK_MAX_PARTS)
};

typedef struct {
    uint64_t bits[MAX_WORDS];
} orbit_set;

typedef struct {
    lk_subsets subsets;
    uint32_t *index_of_option; /* one more than the option's index among the entries, or 0 */
    orbit_set needed;          /* in every critical set, and chosen throughout */
    orbit_set optional;        /* the others */
    orbit_set trade;           /* the last one that the engine found */
    lk_set_list trades;
    lk_set_list *found;
    size_t most;
    lk_status status;
} lister;

static void append(lister *state, lk_set_list *list, const orbit_set *set)
{
    uint64_t *sets = lk_grow(list->sets, (list->count + 1) * list->words, sizeof *sets);
    if (sets == NULL) {
        state->status = LK_E_MEMORY;
        return;
    }
    list->sets = sets;
    memcpy(sets + list->count++ * list->words, set->bits, list->words * sizeof *sets);
}

static bool stop_at_other_square(const lk_cover *cover, void *context)
{
    lister *state = context;
    state->trade = state->optional;
    for (uint32_t i = 0; i < cover->depth; i++) {
        const uint32_t index = state->index_of_option[cover->choices[i].option];
        if (index != 0) {
            lk_bits_remove(state->trade.bits, index - 1);
        }
    }
    return lk_bits_count(state->trade.bits, state->trades.words) == 0;
}

/* Looks for a trade that avoids `given` and contains `member`, which may be SIZE_MAX. */
static bool search_trade(lister *state, const orbit_set *given, size_t member)
{
    lk_subsets *subsets = &state->subsets;
    const uint32_t depth = subsets->cover.depth;
    for (size_t i = 0; i < subsets->count; i++) {
        if (i != member && lk_bits_has(given->bits, i)) {
            lk_cover_choose(&subsets->cover, subsets->options[i]);
        }
    }
    const uint32_t without = member == SIZE_MAX ? UINT32_MAX : subsets->options[member];
    const lk_cover_end end = lk_cover_search(&subsets->cover, without, stop_at_other_square, state);
    lk_cover_rewind(&subsets->cover, depth);
    if (end == LK_COVER_OUT_OF_STEPS) {
        state->status = LK_E_UNDECIDED;
    }
    return end == LK_COVER_STOPPED;
}

/* As search_trade, but shrinks the trade, since small ones branch least, and remembers it. */
static bool learn_trade(lister *state, const orbit_set *given, size_t member)
{
    if (!search_trade(state, given, member)) {
        return false;
    }
    orbit_set trade = state->trade;
    for (size_t i = 0; i < state->subsets.count && state->status == LK_OK; i++) {
        if (i == member || !lk_bits_has(trade.bits, i)) {
            continue;
        }
        orbit_set outside = state->optional;
        for (size_t word = 0; word < MAX_WORDS; word++) {
            outside.bits[word] &= ~trade.bits[word];
        }
        lk_bits_add(outside.bits, i);
        trade = search_trade(state, &outside, member) ? state->trade : trade;
    }
    append(state, &state->trades, &trade);
    return true;
}

/*
 * Marks the members of `set` that alone meet some known trade. Returns the known trade that `set`
 * misses with the fewest allowed orbits, or SIZE_MAX.
 */
static size_t scan_trades(lister *state, const orbit_set *set, const orbit_set *allowed,
                          orbit_set *alone)
{
    const size_t words = state->trades.words;
    size_t best = SIZE_MAX;
    size_t fewest = SIZE_MAX;
    for (size_t index = 0; index < state->trades.count; index++) {
        const uint64_t *trade = state->trades.sets + index * words;
        size_t met = 0;
        size_t choices = 0;
        for (size_t word = 0; word < words; word++) {
            const uint64_t common = trade[word] & set->bits[word];
            met += (size_t)(common != 0) + ((common & (common - 1)) != 0);
        }
        for (size_t word = 0; word < words && met < 2; word++) {
            alone->bits[word] |= trade[word] & set->bits[word];
            choices +=
                met == 0 ? (size_t)__builtin_popcountll(trade[word] & allowed->bits[word]) : 0;
        }
        if (met == 0 && choices < fewest) {
            fewest = choices;
            best = index;
        }
    }
    if (!lk_cover_spend(&state->subsets.cover,
                        state->trades.count * words + state->subsets.count)) {
        state->status = LK_E_UNDECIDED;
    }
    return best;
}

static void report(lister *state, orbit_set set)
{
    if (state->found->count == state->most) {
        state->status = LK_E_LIMIT;
        return;
    }
    lk_bits_join(set.bits, state->needed.bits, MAX_WORDS);
    append(state, state->found, &set);
}

/* Lists the critical sets that contain `set` and otherwise only orbits of `allowed`. */
static void extend(lister *state, orbit_set *set, orbit_set allowed)
{
    orbit_set alone = {0};
    size_t missed = scan_trades(state, set, &allowed, &alone);
    for (size_t i = 0; i < state->subsets.count; i++) {
        if (lk_bits_has(set->bits, i) && !lk_bits_has(alone.bits, i) &&
            !learn_trade(state, set, i)) {
            return;
        }
    }
    if (missed == SIZE_MAX) {
        missed = state->trades.count;
        if (!learn_trade(state, set, SIZE_MAX) && state->status == LK_OK) {
            report(state, *set);
            return;
        }
    }
    for (size_t i = 0; i < state->subsets.count && state->status == LK_OK; i++) {
        if (lk_bits_has(allowed.bits, i) &&
            lk_bits_has(state->trades.sets + missed * state->trades.words, i)) {
            lk_bits_remove(allowed.bits, i);
            lk_bits_add(set->bits, i);
            extend(state, set, allowed);
            lk_bits_remove(set->bits, i);
        }
    }
}

static void list_all(lister *state)
{
    lk_subsets *subsets = &state->subsets;
    if (!lk_subsets_mark_needed(subsets, false)) {
        state->status = LK_E_UNDECIDED;
        return;
    }
    for (size_t i = 0; i < subsets->count; i++) {
        state->index_of_option[subsets->options[i]] = (uint32_t)i + 1;
        lk_bits_add(subsets->needed[i] ? state->needed.bits : state->optional.bits, i);
        if (subsets->needed[i]) {
            lk_cover_choose(&subsets->cover, subsets->options[i]);
        }
    }
    extend(state, &(orbit_set){0}, state->optional);
}

lk_status lk_critical_within(lk_set_list *found, const lk_theta *theta, const lk_entry *entries,
                             size_t count, size_t most, uint64_t steps, lk_error *err)
{
    *found = (lk_set_list){.words = LK_WORDS(count)};
    if (count > LK_MAX_PARTS) {
        return LK_FAIL(err, LK_E_LIMIT, "more than %d orbits", LK_MAX_PARTS);
    }
    lister state = {.trades = *found, .found = found, .most = most};
    LK_TRY(lk_subsets_init(&state.subsets, theta, entries, count, steps, err));
    state.index_of_option = lk_alloc(state.subsets.cover.option_count, sizeof(uint32_t));
    if (state.index_of_option == NULL) {
        state.status = LK_E_MEMORY;
    } else {
        list_all(&state);
    }
    lk_free(state.index_of_option);
    lk_free(state.trades.sets);
    lk_subsets_free(&state.subsets);
    if (state.status == LK_OK) {
        return LK_OK;
    }
    lk_free(found->sets);
    *found = (lk_set_list){0};
    if (state.status == LK_E_LIMIT) {
        return LK_FAIL(err, LK_E_LIMIT, "more than %zu critical sets", most);
    }
    return state.status == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OUT_OF_STEPS(err);
}

void lk_set_list_free(lk_set_list *list)
{
    lk_free(list->sets);
    *list = (lk_set_list){0};
}
