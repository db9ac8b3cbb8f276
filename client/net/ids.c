#include "client/net/ids.h"

#include <string.h>
#include <strings.h>

#include "host/cli/output.h"

enum {
    SHORTEST = 8 /* so that a slip names no id, rather than another one */
};

static const struct kind {
    const char *noun;
    const char *path;
    const char *member;
    const char *command;
} kinds[] = {
    [LK_ID_OF_DEAL] = {"deal", "/v1/deals", "deals", "latinkey list"},
    [LK_ID_OF_CEREMONY] = {"ceremony", "/v1/ceremonies", "ceremonies", "latinkey ceremony list"},
};

static lk_status search_page(lk_deal_id *id, const json_t *items, const char *start, lk_error *err)
{
    for (size_t i = 0; i < json_array_size(items); i++) {
        lk_deal_id listed;
        if (lk_deal_id_parse(&listed, lk_member_text(json_array_get(items, i), "id"), NULL) !=
                LK_OK ||
            strncasecmp(listed.text, start, strlen(start)) != 0) {
            continue;
        }
        if (id->text[0] != '\0') {
            return LK_FAIL(err, LK_E_USAGE,
                           "%s is ambiguous: it starts both %s and %s. Give more "
                           "digits",
                           start, id->text, listed.text);
        }
        *id = listed;
    }
    return LK_OK;
}

static lk_status search(lk_deal_id *id, const struct kind *kind, const char *start,
                        lk_remote *dealer, lk_error *err)
{
    json_auto_t *page = NULL;
    const char *after = NULL;
    do {
        json_auto_t *previous = page; /* holds `after` */
        const lk_call call = {.path = kind->path, .query = {{"limit", "1000"}, {"after", after}}};
        LK_TRY(lk_remote_call(dealer, &call, &page, err));
        LK_TRY(search_page(id, json_object_get(page, kind->member), start, err));
        after = json_string_value(json_object_get(page, "next"));
        if (after != NULL && strcmp(after, lk_member_text(previous, "next")) == 0) {
            return LK_FAIL(err, LK_E_NETWORK, "the dealer's list does not end; give the whole id");
        }
    } while (after != NULL);
    if (id->text[0] == '\0') {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "this dealer has no %s whose id starts with %s; see '%s'", kind->noun, start,
                       kind->command);
    }
    return LK_OK;
}

lk_status lk_id_resolve(lk_deal_id *id, lk_id_kind kind, const char *text, const lk_args *args,
                        lk_error *err)
{
    if (lk_deal_id_parse(id, text, NULL) == LK_OK) {
        return LK_OK;
    }
    *id = (lk_deal_id){0};
    const size_t digits = strspn(text, "0123456789abcdefABCDEF");
    if (text[digits] != '\0' || digits < SHORTEST || digits >= sizeof id->text) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a %s's id has 32 hexadecimal digits, as '%s' shows. Give at least the "
                       "first %d",
                       kinds[kind].noun, kinds[kind].command, SHORTEST);
    }
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_TRY(lk_remote_open(&dealer, args, err));
    return search(id, &kinds[kind], text, dealer, err);
}
