#include "client/shares/sources.h"

#include <stdio.h>
#include <string.h>

#include "host/cli/output.h"

bool lk_gather_remember(lk_buf *list, const char *text)
{
    const char *all = lk_buf_text(list);
    for (size_t at = 0; at < list->length; at += strlen(all + at) + 1) {
        if (strcmp(all + at, text) == 0) {
            return false;
        }
    }
    lk_buf_add(list, text, strlen(text) + 1);
    return true;
}

void lk_gather_warn(lk_gathering *gathering)
{
    const lk_verdict *verdict = lk_pool_verdict(gathering->pool);
    for (size_t i = 0; i < verdict->note_count; i++) {
        const lk_note *note = &verdict->notes[i];
        const bool read_twice =
            note->kind == LK_NOTE_DUPLICATE && strstr(note->source, LK_UNPACK_CODES) != NULL;
        if (!read_twice && lk_gather_remember(&gathering->shown, note->message)) {
            lk_warn("%s", note->message);
        }
    }
}

void lk_gather_note_deal(lk_gathering *gathering, const lk_buf *text)
{
    const char *line = strstr(lk_buf_text(text), "Deal: ");
    lk_deal_id named;
    lk_deal_id id;
    if (gathering->mentioned.text[0] == '\0' && line != NULL &&
        sscanf(line, "Deal: %32s", named.text) == 1 &&
        lk_deal_id_parse(&id, named.text, NULL) == LK_OK) {
        gathering->mentioned = id;
    }
}

bool lk_has_only_kit(lk_pool *pool)
{
    const lk_verdict *verdict = lk_pool_verdict(pool);
    return lk_pool_has_kit(pool) && lk_pool_judge(pool, NULL) == LK_E_NOT_ENOUGH &&
           verdict->share_count == 0 && verdict->note_count == 0;
}

bool lk_has_only_card(const lk_pool *pool)
{
    return !lk_pool_has_kit(pool) && lk_pool_card(pool, NULL) != NULL;
}

lk_status lk_gather_dealers_kit(lk_gathering *gathering, bool for_key, lk_error *err)
{
    if (gathering->fetch_kit == NULL || !(for_key || lk_has_only_card(gathering->pool))) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) kit = {0};
    LK_TRY(gathering->fetch_kit(&kit, gathering->context, err));
    return kit.length == 0
               ? LK_OK
               : lk_pool_add(gathering->pool, "the dealer's kit", kit.data, kit.length, err);
}
