/* The words for cards and kits. It decides nothing. */
#ifndef LK_LIB_EXPLAIN_KIT_H
#define LK_LIB_EXPLAIN_KIT_H

#include "lib/read/judge.h"

/* Why a well-formed card gave no share: sets the words, and returns the kind of note. */
lk_note_kind lk_explain_unopened_card(lk_error *words, const lk_share_inputs *inputs,
                                      const lk_card_input *card);

/* Why a token from a kit did not verify. */
void lk_explain_kit_share(lk_error *words, const lk_verified *verified, size_t index);

/* Whether an opened card had slips; if so, says where, without any character of it. */
bool lk_explain_mending(lk_error *words, const lk_card_input *card);

/* LK_E_NOT_ENOUGH, or LK_E_DECRYPT if keys were tried, for kits of which nothing was opened. */
LK_MUST lk_status lk_explain_kit_alone(const lk_share_inputs *inputs, lk_error *err);

#endif
