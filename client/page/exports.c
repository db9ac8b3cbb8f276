#include "client/page/exports.h"

#include <sodium.h>
#include <string.h>

#include "client/page/answer.h"
#include "lib/advice.h"
#include "lib/report.h"
#include "proto/wrap/kind.h"

static lk_desk desk;
static lk_buf input;
static lk_buf output;
static lk_error failure;

uint8_t *lk_page_input(size_t length)
{
    lk_buf_free(&input);
    return lk_buf_extend(&input, length);
}

const char *lk_page_output(void)
{
    return lk_buf_text(&output);
}

size_t lk_page_output_length(void)
{
    return output.length;
}

void lk_page_wipe_output(void)
{
    lk_buf_free(&output);
}

static lk_status finish(lk_status status)
{
    lk_buf_free(&input);
    status = status == LK_OK ? lk_buf_check(&output, &failure) : status;
    if (status != LK_OK) {
        lk_buf_free(&output);
        lk_buf_add_text(&output, failure.message);
    }
    return status;
}

/* sodium_init would only choose among processors' code, and WebAssembly has one kind. */
lk_status lk_page_start(void)
{
    json_set_alloc_funcs(lk_json_allocate, lk_json_release);
    json_object_seed(randombytes_random() | 1U);
    return finish(lk_desk_settle(&desk, &failure));
}

lk_status lk_page_sniff(void)
{
    const lk_file_kind kind = lk_binary_kind_of(lk_buf_text(&input), input.length);
    lk_buf_add_text(&output, kind.family == LK_FILE_PICTURE ? "picture" : "");
    return finish(LK_OK);
}

lk_status lk_page_add(bool partial)
{
    const char *name = lk_buf_text(&input);
    const size_t start = strlen(name) + (strlen(name) < input.length);
    return finish(lk_desk_add(&desk, name, (const uint8_t *)name + start, input.length - start,
                              partial, &failure));
}

lk_status lk_page_remove(size_t index)
{
    lk_desk_remove(&desk, index);
    return finish(LK_OK);
}

lk_status lk_page_passphrase(void)
{
    return finish(lk_keyring_add_passphrase(&desk.keys, lk_buf_text(&input), &failure));
}

static json_t *items_json(void)
{
    static const char *const kinds[] = {
        [LK_ITEM_SHARES] = "shares",
        [LK_ITEM_KEY] = "key",
        [LK_ITEM_INVITATION] = "invitation",
        [LK_ITEM_BIG_FILE] = "big file",
        [LK_ITEM_SHUT] = "other",
        [LK_ITEM_OTHER] = "other",
    };
    json_t *items = json_array();
    for (size_t i = 0; i < desk.count; i++) {
        const lk_item *item = &desk.items[i];
        json_t *json = json_object();
        lk_json_set(&json, "name", lk_json_text(item->name));
        lk_json_set(&json, "kind", json_string(kinds[item->kind]));
        lk_json_set(&json, "problem",
                    lk_json_text(item->problem.status == LK_OK ? "" : item->problem.message));
        lk_json_append(&items, json);
    }
    return items;
}

/* The outcome, unless it only repeats that the shares are too few, which the notes explain. */
static const char *obstacle(const lk_verdict *verdict)
{
    const lk_status status = desk.outcome.status;
    const bool too_few = !verdict->quorum && (status == LK_E_NOT_ENOUGH || verdict->note_count > 0);
    const bool grave = status == LK_E_MIXED_DEALS || status == LK_E_VERSION ||
                       status == LK_E_ONLINE_ONLY || status == LK_E_LIMIT || status == LK_E_MEMORY;
    return status == LK_OK || (too_few && !grave) ? "" : desk.outcome.message;
}

static lk_status write_state(lk_error *err)
{
    LK_TRY(lk_desk_settle(&desk, err));
    const lk_verdict *verdict = lk_pool_verdict(desk.pool);
    const lk_manifest *manifest = verdict->manifest;
    LK_AUTO(lk_buf) advice = {0};
    if (manifest != NULL && !verdict->quorum) {
        const lk_access *access = &manifest->description.access;
        const lk_advice missing = lk_advice_for(access, &verdict->parts, &(lk_holder_set){0});
        lk_advice_write(&advice, &missing, access);
    }
    json_auto_t *state = lk_verdict_json(verdict);
    lk_json_set(&state, "items", items_json());
    lk_json_set(&state, "ready", json_boolean(desk.outcome.status == LK_OK));
    lk_json_set(&state, "advice", lk_json_text(lk_buf_text(&advice)));
    lk_json_set(&state, "obstacle", lk_json_text(obstacle(verdict)));
    lk_json_set(&state, "wantsPassphrase", json_boolean(lk_keyring_wants_passphrase(&desk.keys)));
    lk_json_set(&state, "canVeto", json_boolean(manifest != NULL && manifest->delay > 0));
    if (manifest != NULL && manifest->file != NULL) {
        lk_json_set(&state, "file", lk_json_text(manifest->file));
    }
    if (desk.big_file != NULL) {
        lk_json_set(&state, "big",
                    json_pack("{s:i,s:i,s:i}", "item", (int)(desk.big_file - desk.items), "start",
                              (int)desk.big_start, "chunk", LK_AGE_CHUNK + LK_AGE_TAG));
    }
    return lk_json_dump(&output, state, JSON_COMPACT, err);
}

lk_status lk_page_settle(void)
{
    return finish(write_state(&failure));
}

lk_status lk_page_secret(void)
{
    failure = desk.outcome;
    lk_buf_add(&output, desk.secret.data, desk.secret.length);
    return finish(failure.status);
}

static lk_status open_chunks(uint64_t index, bool to_the_end, lk_error *err)
{
    const size_t full = LK_AGE_CHUNK + LK_AGE_TAG;
    if (desk.big_file == NULL) {
        return LK_FAIL(err, LK_E_USAGE, "the locked file is no longer in the list");
    }
    lk_buf_reserve(&output, input.length);
    size_t at = 0;
    do {
        const size_t size = input.length - at < full ? input.length - at : full;
        uint8_t *room = lk_buf_extend(&output, size < LK_AGE_TAG ? 0 : size - LK_AGE_TAG);
        if (room == NULL) {
            return LK_NO_MEMORY(err);
        }
        const bool last = to_the_end && at + size == input.length;
        LK_TRY(lk_age_chunk_open(room, input.data + at, size, index++, last, &desk.big_key, err));
        at += size;
    } while (at < input.length);
    return LK_OK;
}

lk_status lk_page_chunks(uint32_t first, bool to_the_end)
{
    return finish(open_chunks(first, to_the_end, &failure));
}

lk_status lk_page_terms(void)
{
    return finish(lk_answer_terms(&output, &desk, lk_buf_text(&input), &failure));
}

lk_status lk_page_reply(void)
{
    return finish(lk_answer_reply(&output, &desk, lk_buf_text(&input), &failure));
}

lk_status lk_page_veto(void)
{
    return finish(lk_answer_veto(&output, &desk, lk_buf_text(&input), &failure));
}
