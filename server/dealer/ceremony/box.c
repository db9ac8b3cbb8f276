#include "server/dealer/ceremony/box.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "server/dealer/deals/wrap.h"

#define REPLY_LABEL "latinkey reply 1"
#define HELD_LABEL "latinkey held result 1"

/* The label ends in a NUL and the id has one length, so no two inputs run together alike. */
static void derive(uint8_t out[LK_KEY_BYTES], const lk_dealer *dealer, const char *label,
                   const char *id, const void *bytes, size_t length)
{
    crypto_generichash_state hash;
    crypto_generichash_init(&hash, dealer->server_key, LK_SERVER_KEY_BYTES, LK_KEY_BYTES);
    crypto_generichash_update(&hash, (const uint8_t *)label, strlen(label) + 1);
    crypto_generichash_update(&hash, (const uint8_t *)id, strlen(id));
    crypto_generichash_update(&hash, bytes, length);
    crypto_generichash_final(&hash, out, LK_KEY_BYTES);
    sodium_memzero(&hash, sizeof hash);
}

static void submission_key(uint8_t key[LK_KEY_BYTES], const lk_dealer *dealer,
                           const lk_invitation *invitation)
{
    derive(key, dealer, "latinkey submission 1", invitation->terms.id.text, invitation->code,
           LK_CODE_BYTES);
}

static void add_number(lk_buf *out, size_t number)
{
    lk_buf_add_byte(out, (uint8_t)(number >> 8));
    lk_buf_add_byte(out, (uint8_t)number);
}

static void add_holding(lk_buf *out, const lk_holding *holding)
{
    add_number(out, holding->part);
    add_number(out, holding->offset >> 16);
    add_number(out, holding->offset);
    lk_buf_add(out, holding->key.bytes, LK_KEY_BYTES);
    for (size_t i = 0; i < holding->entry_count; i++) {
        for (size_t axis = 0; axis < LK_COUNT(holding->entries[i].at); axis++) {
            add_number(out, holding->entries[i].at[axis]);
        }
    }
    for (size_t i = 0; i < holding->point_count; i++) {
        lk_buf_add(out, holding->points[i].bytes, LK_KEY_BYTES);
    }
}

lk_status lk_box_submission(lk_buf *box, const lk_dealer *dealer, const lk_invitation *invitation,
                            const char *holder, const lk_holdings *holdings,
                            const lk_part_set *wanted, lk_error *err)
{
    LK_AUTO(lk_buf) plain = {0};
    for (size_t i = 0; i < holdings->count; i++) {
        if (lk_bits_has(wanted->bits, holdings->items[i].part)) {
            add_holding(&plain, &holdings->items[i]);
        }
    }
    LK_TRY(lk_buf_check(&plain, err));
    uint8_t key[LK_KEY_BYTES];
    submission_key(key, dealer, invitation);
    lk_bytes_wrap(box, key, holder, plain.data, plain.length);
    return lk_buf_check(box, err);
}

typedef struct {
    const uint8_t *at;
    size_t left;
    bool overrun;
} reader;

static uint8_t take_byte(reader *from)
{
    from->overrun |= from->left == 0;
    if (from->overrun) {
        return 0;
    }
    from->left--;
    return *from->at++;
}

static uint16_t take_number(reader *from)
{
    const uint8_t high = take_byte(from);
    return (uint16_t)(high << 8 | take_byte(from));
}

static void take_key(uint8_t key[LK_KEY_BYTES], reader *from)
{
    for (size_t i = 0; i < LK_KEY_BYTES; i++) {
        key[i] = take_byte(from);
    }
}

static lk_status unreadable(lk_error *err)
{
    return LK_FAIL(err, LK_E_DECRYPT, "the stored submission is damaged");
}

static lk_status check_opened(const lk_buf *plain, lk_error *err)
{
    LK_TRY(lk_buf_check(plain, err));
    return plain->length > 0 ? LK_OK : unreadable(err);
}

static lk_status take_holding(lk_holding *holding, reader *from, const lk_description *description,
                              lk_error *err)
{
    holding->part = take_number(from);
    holding->offset = (uint32_t)take_number(from) << 16;
    holding->offset |= take_number(from);
    take_key(holding->key.bytes, from);
    if (holding->part >= description->access.part_count) {
        return unreadable(err);
    }
    holding->entry_count = description->shapes[holding->part].orbit_count;
    LK_TRY(LK_NEW(holding->entries, holding->entry_count, err));
    for (size_t i = 0; i < holding->entry_count; i++) {
        for (size_t axis = 0; axis < LK_COUNT(holding->entries[i].at); axis++) {
            holding->entries[i].at[axis] = take_number(from);
        }
    }
    LK_TRY(lk_holding_add_points(holding, description, NULL, err));
    for (size_t i = 0; i < holding->point_count; i++) {
        take_key(holding->points[i].bytes, from);
    }
    return !from->overrun && lk_holding_fits(holding, description) ? LK_OK : unreadable(err);
}

static lk_status take_holdings(lk_holdings *holdings, reader from,
                               const lk_description *description, lk_error *err)
{
    const size_t room = from.left / LK_KEY_BYTES + 1; /* each holding is longer than its key */
    holdings->items = lk_alloc_locked(room, sizeof *holdings->items);
    LK_TRY(holdings->items == NULL ? LK_NO_MEMORY(err) : LK_OK);
    while (from.left > 0) {
        LK_TRY(take_holding(&holdings->items[holdings->count++], &from, description, err));
    }
    return LK_OK;
}

lk_status lk_unbox_submission(lk_holdings *holdings, const lk_dealer *dealer,
                              const lk_invitation *invitation,
                              const lk_stored_submission *submission,
                              const lk_description *description, lk_error *err)
{
    *holdings = (lk_holdings){0};
    LK_AUTO(lk_buf) plain = {0};
    uint8_t key[LK_KEY_BYTES];
    submission_key(key, dealer, invitation);
    lk_bytes_unwrap(&plain, key, submission->holder, submission->box, submission->box_length);
    LK_TRY(check_opened(&plain, err));
    return take_holdings(holdings, (reader){.at = plain.data, .left = plain.length}, description,
                         err);
}

lk_status lk_box_reply(lk_buf *box, const lk_dealer *dealer, const char *id, const char *holder,
                       const lk_buf *reply, lk_error *err)
{
    uint8_t key[LK_KEY_BYTES];
    derive(key, dealer, REPLY_LABEL, id, "", 0);
    lk_bytes_wrap(box, key, holder, reply->data, reply->length);
    return lk_buf_check(box, err);
}

lk_status lk_unbox_reply(lk_buf *reply, const lk_dealer *dealer, const char *id,
                         const lk_stored_submission *submission, lk_error *err)
{
    uint8_t key[LK_KEY_BYTES];
    derive(key, dealer, REPLY_LABEL, id, "", 0);
    lk_buf_truncate(reply, 0);
    lk_bytes_unwrap(reply, key, submission->holder, submission->box, submission->box_length);
    return check_opened(reply, err);
}

static void result_tag(uint8_t tag[LK_KEY_BYTES], const lk_dealer *dealer, const char *id,
                       const lk_buf *box, size_t length)
{
    derive(tag, dealer, "latinkey result 1", id, box->data, length);
}

/* A result that nothing holds back keeps release 1's form: the age file and a tag. */
lk_status lk_box_result(lk_buf *box, const lk_dealer *dealer, const lk_stored_ceremony *ceremony,
                        const json_t *members, lk_error *err)
{
    uint8_t key[LK_KEY_BYTES];
    const char *file = json_string_value(json_object_get(members, "result"));
    if (file != NULL && ceremony->releases == 0) {
        lk_buf_add_text(box, file);
        LK_TRY(lk_buf_check(box, err));
        result_tag(key, dealer, ceremony->id, box, box->length);
        lk_buf_add(box, key, sizeof key);
        return lk_buf_check(box, err);
    }
    LK_AUTO(lk_buf) plain = {0};
    json_auto_t *held =
        json_pack("{s:I, s:O}", "releases", (json_int_t)ceremony->releases, "members", members);
    LK_TRY(lk_json_dump(&plain, held, JSON_COMPACT, err));
    derive(key, dealer, HELD_LABEL, ceremony->id, "", 0);
    lk_bytes_wrap(box, key, ceremony->deal, plain.data, plain.length);
    return lk_buf_check(box, err);
}

static bool has_result_tag(const lk_buf *box, const lk_dealer *dealer, const char *id)
{
    uint8_t tag[LK_KEY_BYTES];
    if (box->length <= sizeof tag) {
        return false;
    }
    result_tag(tag, dealer, id, box, box->length - sizeof tag);
    return sodium_memcmp(tag, box->data + box->length - sizeof tag, sizeof tag) == 0;
}

lk_status lk_unbox_result(json_t **members, int64_t *releases, const lk_buf *box,
                          const lk_dealer *dealer, const lk_stored_ceremony *ceremony,
                          lk_error *err)
{
    LK_AUTO(lk_buf) plain = {0};
    uint8_t key[LK_KEY_BYTES];
    derive(key, dealer, HELD_LABEL, ceremony->id, "", 0);
    lk_bytes_unwrap(&plain, key, ceremony->deal, box->data, box->length);
    LK_TRY(lk_buf_check(&plain, err));
    json_auto_t *held = NULL;
    if (plain.length > 0) {
        LK_TRY(lk_json_load(&held, plain.data, plain.length, err));
        *members = json_incref(json_object_get(held, "members"));
    } else if (has_result_tag(box, dealer, ceremony->id)) {
        *members = json_pack("{s:s%}", "result", box->data, box->length - LK_KEY_BYTES);
    } else {
        return LK_FAIL(err, LK_E_STORAGE,
                       "the stored result of ceremony %s is damaged, or is not this dealer's; open "
                       "another ceremony",
                       ceremony->id);
    }
    *releases = json_integer_value(json_object_get(held, "releases"));
    return *members == NULL ? LK_NO_MEMORY(err) : LK_OK;
}
