#include "proto/paper/mend.h"

#include <sodium.h>
#include <string.h>

enum {
    LAST_LABEL_TRIED = 999
};

typedef struct {
    lk_line_label label;
    char trial[LK_TYPED_SYMBOLS];
    char found[LK_TYPED_SYMBOLS];
    size_t found_at;
    size_t readings; /* that differ: 0, 1, or more */
} search;

static void wipe_search(search *state)
{
    sodium_memzero(state, sizeof *state);
}

static void try_it(search *state, size_t at)
{
    if (!lk_line_passes(&state->label, state->trial) ||
        (state->readings > 0 && memcmp(state->found, state->trial, LK_TYPED_SYMBOLS) == 0)) {
        return;
    }
    memcpy(state->found, state->trial, LK_TYPED_SYMBOLS);
    state->found_at = at;
    state->readings++;
}

/* The trial is `typed` up to `at`, and from `to` on it is `typed` from `from` on. */
static void splice(search *state, const char *typed, size_t at, size_t to, size_t from)
{
    memcpy(state->trial, typed, at);
    memcpy(state->trial + to, typed + from, LK_TYPED_SYMBOLS - to);
}

static void try_each_symbol(search *state, size_t at)
{
    for (const char *symbol = LK_SYMBOLS; *symbol != '\0'; symbol++) {
        state->trial[at] = *symbol;
        try_it(state, at);
    }
}

bool lk_line_mend(lk_line *line, const char *typed, size_t count)
{
    LK_CLEANUP(wipe_search) search state = {.label = lk_line_label_of(line->kind, line->number)};
    for (size_t at = 0; at < LK_TYPED_SYMBOLS && count + 1 >= LK_TYPED_SYMBOLS; at++) {
        splice(&state, typed, at, at + 1, at);
        try_each_symbol(&state, at);
        if (count >= LK_TYPED_SYMBOLS) {
            splice(&state, typed, at, at + 1, at + 1);
            try_each_symbol(&state, at);
        }
        if (count >= LK_TYPED_SYMBOLS && at + 1 < LK_TYPED_SYMBOLS) {
            state.trial[at] = typed[at + 1];
            state.trial[at + 1] = typed[at];
            try_it(&state, at);
        }
        if (count > LK_TYPED_SYMBOLS) {
            splice(&state, typed, at, at, at + 1);
            try_it(&state, at);
        }
    }
    if (state.readings != 1) {
        return false;
    }
    memcpy(line->symbols, state.found, LK_TYPED_SYMBOLS);
    line->good = line->mended = true;
    line->slip_group = (uint8_t)(state.found_at / LK_GROUP_SYMBOLS + 1);
    return true;
}

bool lk_line_relabel(lk_line *line)
{
    for (size_t number = 1; number <= LAST_LABEL_TRIED; number++) {
        for (lk_block_kind kind = 0; kind <= LK_BLOCK_SEALED; kind++) {
            const lk_line_label label = lk_line_label_of(kind, number);
            if (lk_line_passes(&label, line->symbols)) {
                line->kind = kind;
                line->number = (uint16_t)number;
                line->good = line->mended = true;
                line->slip_group = 0;
                return true;
            }
        }
    }
    return false;
}
