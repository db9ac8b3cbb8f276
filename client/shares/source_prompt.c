/* Shares that are pasted or typed. */
#include "client/shares/sources.h"

#include <stdio.h>
#include <string.h>

#include "client/cli/prompt.h"
#include "host/cli/output.h"
#include "lib/read/paste.h"
#include "proto/text/text.h"

/* Once there is a quorum, reads the rest of the paste too: a forged share may have come first. */
static lk_status judge_with_rest(lk_pool *pool, lk_error *err)
{
    LK_TRY(lk_pool_judge(pool, err));
    LK_AUTO(lk_buf) rest = {0};
    lk_prompt_read_rest(&rest, LK_MAX_NAMED_FILE);
    LK_TRY(lk_buf_check(&rest, err));
    LK_TRY(lk_pool_add_found(pool, "the rest of the paste", lk_buf_text(&rest), rest.length, err));
    return lk_pool_judge(pool, err);
}

/* Shows where things stand, and sets whether another share could help. */
static lk_status review(lk_gathering *gathering, bool *wants_more, lk_error *err)
{
    const lk_status judged = judge_with_rest(gathering->pool, err);
    if (judged == LK_E_MEMORY || judged == LK_E_LIMIT) {
        return judged;
    }
    const lk_verdict *verdict = lk_pool_verdict(gathering->pool);
    lk_gather_warn(gathering);
    *wants_more = judged != LK_OK && judged != LK_E_MIXED_DEALS && judged != LK_E_VERSION;
    if (judged == LK_OK) {
        const lk_manifest *manifest = verdict->manifest;
        lk_say("That is enough for deal %s: %s.", manifest->deal.text,
               manifest->policy != NULL ? lk_text_brief(manifest->policy).text : "a layout");
    } else if (*wants_more && verdict->share_count > 0) {
        lk_say("So far you %s", lk_buf_text(&verdict->progress));
    }
    return LK_OK;
}

static lk_status ask_for_shares(lk_gathering *gathering, bool just_one, lk_error *err)
{
    lk_say("Paste the whole text of a share file or a kit, or type a card. It is not shown. If "
           "nothing happens after a paste, or to stop, press Ctrl-D.");
    bool wants_more = true;
    for (size_t number = 1; wants_more; number++) {
        char source[32];
        LK_AUTO(lk_buf) text = {0};
        bool ended = false;
        snprintf(source, sizeof source, "paste %zu", number);
        fprintf(stderr, "Share %zu: ", number);
        const lk_status status =
            lk_prompt_read(&text, lk_paste_is_whole, LK_MAX_FOUND_FILE, &ended, err);
        const bool blank = strspn(lk_buf_text(&text), " \t\n`>") == text.length;
        fputs(blank ? "\n" : "received\n", stderr);
        if (status != LK_OK || blank) {
            return status;
        }
        LK_TRY(lk_pool_add(gathering->pool, source, text.data, text.length, err));
        lk_gather_note_deal(gathering, &text);
        if (!just_one) {
            LK_TRY(lk_gather_dealers_kit(gathering, false, err));
            LK_TRY(review(gathering, &wants_more, err));
        } else if (lk_has_only_card(gathering->pool) && gathering->fetch_kit == NULL) {
            lk_say("That is a card. Now paste its kit.");
        } else {
            wants_more = lk_has_only_kit(gathering->pool);
        }
    }
    return LK_OK;
}

lk_status lk_gather_pasted(lk_gathering *gathering, bool just_one, lk_error *err)
{
    LK_TRY(lk_prompt_hide(err));
    gathering->pasted = true;
    const lk_status status = ask_for_shares(gathering, just_one, err);
    lk_prompt_reveal();
    return status;
}
