#include "proto/kit/mend.h"

#include <sodium.h>
#include <string.h>

#include "proto/paper/symbols.h"

enum {
    MOST_WRONG = 2,
    MOST_UNKNOWN = 4
};

typedef struct {
    lk_card typed; /* brought to the right length */
    lk_card trial;
    uint64_t removed; /* where a symbol was taken out for that */
    size_t tries;
    lk_card_readings *readings;
} search;

static void search_free(search *work)
{
    sodium_memzero(work, sizeof *work);
}

static void keep_trial(search *work)
{
    lk_card_readings *readings = work->readings;
    for (size_t i = 0; i < readings->count; i++) {
        if (sodium_memcmp(&readings->items[i].card, &work->trial, sizeof work->trial) == 0) {
            return;
        }
    }
    if (readings->count < LK_MOST_READINGS) {
        struct lk_card_reading *reading = &readings->items[readings->count++];
        reading->card = work->trial;
        reading->mended = work->removed;
        for (size_t i = 0; i < LK_CARD_SYMBOLS; i++) {
            reading->mended |= (uint64_t)(work->trial.symbols[i] != work->typed.symbols[i]) << i;
        }
    }
}

/* Tries every card with `wrong` more slips from symbol `from` on. The check's are only counted. */
static void vary_wrong(search *work, size_t from, size_t wrong)
{
    const char *typed = work->typed.symbols;
    lk_card_set_check(&work->trial);
    work->tries++;
    size_t in_check = 0;
    for (size_t i = LK_CARD_RANDOM; i < LK_CARD_SYMBOLS; i++) {
        in_check += typed[i] != '?' && typed[i] != work->trial.symbols[i];
    }
    if (in_check == wrong) {
        keep_trial(work);
    }
    for (size_t at = from; wrong > 0 && at < LK_CARD_RANDOM; at++) {
        if (typed[at] == '?') {
            continue;
        }
        for (const char *symbol = LK_SYMBOLS; *symbol != '\0'; symbol++) {
            if (*symbol != typed[at]) {
                work->trial.symbols[at] = *symbol;
                vary_wrong(work, at + 1, wrong - 1);
            }
        }
        work->trial.symbols[at] = typed[at];
    }
}

static void vary_unknown(search *work, size_t from, size_t wrong)
{
    const char *unknown = memchr(work->typed.symbols + from, '?', LK_CARD_RANDOM - from);
    if (unknown == NULL) {
        vary_wrong(work, 0, wrong);
        return;
    }
    const size_t at = (size_t)(unknown - work->typed.symbols);
    for (const char *symbol = LK_SYMBOLS; *symbol != '\0'; symbol++) {
        work->trial.symbols[at] = *symbol;
        vary_unknown(work, at + 1, wrong);
    }
}

static void vary_length(search *work, const lk_typed_card *typed)
{
    const bool added = typed->length > LK_CARD_SYMBOLS;
    for (size_t at = 0; at < (added ? typed->length : LK_CARD_SYMBOLS); at++) {
        char *symbols = work->typed.symbols;
        memcpy(symbols, typed->symbols, at);
        if (added) {
            memcpy(symbols + at, typed->symbols + at + 1, LK_CARD_SYMBOLS - at);
            work->removed = UINT64_C(1) << (at < LK_CARD_SYMBOLS ? at : at - 1);
        } else {
            symbols[at] = '?';
            memcpy(symbols + at + 1, typed->symbols + at, typed->length - at);
        }
        if (!added || memchr(symbols, '?', LK_CARD_SYMBOLS) == NULL) {
            work->trial = work->typed;
            vary_unknown(work, 0, 0);
        }
    }
}

bool lk_card_is_exact(const lk_typed_card *typed)
{
    if (typed->length != LK_CARD_SYMBOLS || memchr(typed->symbols, '?', typed->length) != NULL) {
        return false;
    }
    LK_AUTO(lk_card) card = {0};
    memcpy(card.symbols, typed->symbols, LK_CARD_RANDOM);
    lk_card_set_check(&card);
    return sodium_memcmp(card.symbols, typed->symbols, LK_CARD_SYMBOLS) == 0;
}

static lk_status check_bounds(const lk_typed_card *typed, size_t unknown, size_t budget,
                              lk_error *err)
{
    const size_t length = typed->length;
    const bool one_off =
        length == LK_CARD_SYMBOLS + 1 || (length == LK_CARD_SYMBOLS - 1 && unknown == 0);
    if (length != LK_CARD_SYMBOLS && !one_off) {
        return LK_FAIL(err, LK_E_SHARE, "the card has %zu characters, not %d", length,
                       LK_CARD_SYMBOLS);
    }
    if (unknown > MOST_UNKNOWN) {
        return LK_FAIL(err, LK_E_SHARE,
                       "the card has %zu unknown characters, and at most %d can be mended", unknown,
                       MOST_UNKNOWN);
    }
    if (budget == 0 && !lk_card_is_exact(typed)) {
        return LK_FAIL(err, LK_E_SHARE,
                       "the card has a slip, and too many others were searched to mend it");
    }
    return LK_OK;
}

lk_status lk_card_mend(lk_card_readings *readings, const lk_typed_card *typed, size_t *budget,
                       lk_error *err)
{
    readings->count = 0;
    size_t unknown = 0;
    for (size_t i = 0; i < typed->length; i++) {
        unknown += typed->symbols[i] == '?';
    }
    LK_TRY(check_bounds(typed, unknown, *budget, err));
    LK_AUTO(search) work = {.readings = readings};
    if (typed->length != LK_CARD_SYMBOLS) {
        vary_length(&work, typed);
    } else {
        memcpy(work.typed.symbols, typed->symbols, LK_CARD_SYMBOLS);
        work.trial = work.typed;
        size_t wrong = 0;
        do {
            vary_unknown(&work, 0, wrong++);
        } while (readings->count == 0 && unknown + wrong <= MOST_WRONG);
    }
    *budget -= work.tries < *budget ? work.tries : *budget;
    return readings->count > 0
               ? LK_OK
               : LK_FAIL(err, LK_E_SHARE, "the card has more slips than can be mended");
}
