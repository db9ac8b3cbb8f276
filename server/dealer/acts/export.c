#include "server/dealer/acts/export.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/evidence/format.h"
#include "server/storage/deals.h"
#include "server/storage/log.h"
#include "server/storage/log_deals.h"

enum {
    PIECE_BYTES = 2 * 1024 * 1024, /* a piece ends with the line that passes this */
    BATCH = 4096                   /* places that one reading of a deal's records keeps */
};

typedef struct {
    int64_t last;         /* the newest record of the file */
    lk_evidence_place at; /* what was written last; it has no deal while the chain is written */
} cursor;

typedef struct {
    const lk_dealer *dealer;
    const cursor *start; /* NULL for the first piece */
    cursor now;
    bool ended;
    lk_buf text;

    int64_t visited; /* the last record that a visitor took */
    int64_t visits;
    lk_evidence_place *places; /* the lowest beyond the cursor; room for twice BATCH */
    size_t place_count;
} piece;

static void piece_free(piece *made)
{
    lk_buf_free(&made->text);
    lk_free(made->places);
}

static bool is_full(const piece *made)
{
    return made->text.length > PIECE_BYTES;
}

/* Takes `line`. Only ASCII is written, so that no terminal or editor makes anything of it. */
static lk_status add_line(piece *made, json_t *line, lk_error *err)
{
    json_auto_t *taken = line;
    LK_TRY(lk_json_dump(&made->text, taken, JSON_COMPACT | JSON_ENSURE_ASCII, err));
    lk_buf_add_byte(&made->text, '\n');
    return lk_buf_check(&made->text, err);
}

static lk_status visit(json_t *record, void *context, lk_error *err)
{
    (void)err;
    piece *made = context;
    made->visited = json_integer_value(json_object_get(record, "sequence"));
    made->visits++;
    return LK_OK;
}

/* Visits the file's records in pages, so that no statement runs into its time limit. */
static lk_status walk(lk_tx *tx, piece *made, const char *deal, int64_t after,
                      lk_record_visitor *visitor, lk_error *err)
{
    lk_log_filter filter = {.after = after,
                            .before = made->now.last == INT64_MAX ? 0 : made->now.last + 1,
                            .deal = deal,
                            .limit = LK_MAX_LOG_PAGE};
    for (bool more = true; more; filter.after = made->visited) {
        made->visits = 0;
        LK_TRY(lk_log_list(tx, &filter, visitor, made, err));
        more = made->visits == filter.limit && made->visited > filter.after;
    }
    return LK_OK;
}

/* The head is served as it is stored, so that verification can find fault with it. */
static lk_status add_opening(lk_tx *tx, piece *made, lk_error *err)
{
    LK_AUTO(lk_buf) head = {0};
    LK_TRY(lk_log_head_token(tx, &head, err));
    made->visited = 0;
    LK_TRY(lk_log_list(tx, &(lk_log_filter){.limit = 1, .newest_first = true}, visit, made, err));
    made->now.last = made->visited > 0 ? made->visited : 0;
    json_t *line =
        json_pack("{s:s, s:i, s:s}", "format", LK_EXPORT_FORMAT, "version", LK_EXPORT_VERSION,
                  "dealer", lk_paserk_of(&made->dealer->signer->public_key).text);
    lk_json_set(&line, "head", lk_json_text(lk_buf_text(&head)));
    return add_line(made, line, err);
}

static lk_status add_record(json_t *record, void *context, lk_error *err)
{
    piece *made = context;
    if (is_full(made) && made->now.at.sequence > 0) {
        return LK_OK;
    }
    LK_TRY(visit(record, made, err));
    made->now.at.sequence = made->visited;
    return add_line(made, json_pack("{s:O}", "record", record), err);
}

static json_t *keys_json(const lk_stored_deal *deal)
{
    json_t *keys = json_object();
    for (size_t i = 0; i < deal->holder_count && deal->holders != NULL; i++) {
        lk_public_key key;
        memcpy(key.bytes, deal->holders[i].possession_key, sizeof key.bytes);
        json_auto_t *name = lk_json_text(deal->holders[i].name);
        lk_json_set(&keys, name == NULL ? "" : json_string_value(name),
                    name == NULL ? NULL : json_string(lk_paserk_of(&key).text));
    }
    return keys;
}

/* A deal that the database has lost gets a bare line, and verification reports it. */
static lk_status add_deal(lk_tx *tx, piece *made, lk_error *err)
{
    const char *id = made->now.at.deal.text;
    LK_AUTO(lk_stored_deal) deal = {0};
    const lk_status status = lk_deals_load(tx, &deal, id, LK_WITH_MANIFEST | LK_WITH_HOLDERS, err);
    if (status == LK_E_NOT_FOUND) {
        return add_line(made, json_pack("{s:s}", "deal", id), err);
    }
    LK_TRY(status);
    json_t *line = json_pack("{s:s}", "deal", id);
    lk_json_set(&line, "manifest", lk_json_text(deal.manifest));
    lk_json_set(&line, deal.blind ? "roster" : "keys",
                deal.blind ? lk_json_text(deal.roster) : keys_json(&deal));
    return add_line(made, line, err);
}

static void keep_lowest(piece *made)
{
    qsort(made->places, made->place_count, sizeof *made->places, lk_evidence_compare);
    made->place_count = made->place_count > BATCH ? BATCH : made->place_count;
}

static lk_status note_places(json_t *record, void *context, lk_error *err)
{
    piece *made = context;
    lk_evidence_place places[LK_MAX_PLACES];
    const size_t count = lk_evidence_places(places, record);
    for (size_t i = 0; i < count; i++) {
        if (made->place_count == 2 * (size_t)BATCH) {
            keep_lowest(made);
        }
        if (lk_evidence_compare(&places[i], &made->now.at) > 0) {
            made->places[made->place_count++] = places[i];
        }
    }
    return visit(record, made, err);
}

static lk_status add_repeated(json_t *record, void *context, lk_error *err)
{
    return add_line(context, json_pack("{s:O}", "evidence", record), err);
}

/* Goes on with the cursor's deal, until it is done or the piece is full. */
static lk_status add_evidence(lk_tx *tx, piece *made, lk_error *err)
{
    do {
        made->place_count = 0;
        LK_TRY(walk(tx, made, made->now.at.deal.text, 0, note_places, err));
        keep_lowest(made);
        for (size_t i = 0; i < made->place_count && !is_full(made); i++) {
            if (made->now.at.sequence == 0) {
                LK_TRY(add_deal(tx, made, err));
            }
            made->now.at = made->places[i];
            const int64_t sequence = made->now.at.sequence;
            const lk_log_filter one = {
                .after = sequence - 1, .before = sequence + 1, .limit = 1, .newest_first = true};
            LK_TRY(lk_log_list(tx, &one, add_repeated, made, err));
        }
    } while (made->place_count == BATCH && !is_full(made));
    return LK_OK;
}

static lk_status next_deal(lk_tx *tx, piece *made, lk_error *err)
{
    LK_AUTO(lk_buf) deal = {0};
    lk_buf_add_text(&deal, made->now.at.deal.text);
    made->now.at = (lk_evidence_place){0};
    do {
        LK_TRY(lk_log_next_deal(tx, &deal, err));
        made->ended = deal.length == 0;
    } while (!made->ended && !lk_evidence_id(&made->now.at.deal, lk_buf_text(&deal)));
    return LK_OK;
}

static lk_status read_piece(lk_tx *tx, void *context, lk_error *err)
{
    piece *made = context;
    lk_buf_free(&made->text);
    made->ended = false;
    made->now = made->start == NULL ? (cursor){0} : *made->start;
    if (made->start == NULL) {
        LK_TRY(add_opening(tx, made, err));
    }
    const bool in_chain = made->now.at.deal.text[0] == '\0';
    LK_TRY(in_chain ? walk(tx, made, NULL, made->now.at.sequence, add_record, err)
                    : add_evidence(tx, made, err));
    while (!is_full(made)) {
        LK_TRY(next_deal(tx, made, err));
        if (made->ended) {
            return add_line(made, json_pack("{s:b}", "end", true), err);
        }
        LK_TRY(add_evidence(tx, made, err));
    }
    return LK_OK;
}

/* Each of these reads one field of a cursor, and the full stop after it. */
static bool read_number(int64_t *number, const char **text)
{
    char *end = NULL;
    errno = 0;
    *number = strtoimax(*text, &end, 10);
    const bool good = errno == 0 && end != *text && *end == '.' && *number >= 0;
    *text = good ? end + 1 : end;
    return good;
}

static bool read_id(lk_deal_id *id, const char **text)
{
    lk_deal_id given = {""};
    const size_t length = strcspn(*text, ".");
    if (length >= sizeof given.text || (*text)[length] != '.') {
        return false;
    }
    memcpy(given.text, *text, length);
    *text += length + 1;
    return lk_evidence_id(id, given.text) || length == 0;
}

static lk_status read_cursor(cursor *from, const char *text, lk_error *err)
{
    if (read_number(&from->last, &text) && read_id(&from->at.deal, &text) &&
        read_id(&from->at.ceremony, &text) && read_number(&from->at.sequence, &text) &&
        *text == '\0') {
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_INPUT, "`after` must be the `next` of the piece before");
}

static json_t *cursor_json(const cursor *now)
{
    return json_sprintf("%" PRId64 ".%s.%s.%" PRId64 ".", now->last, now->at.deal.text,
                        now->at.ceremony.text, now->at.sequence);
}

lk_status lk_view_export(json_t **answer, const lk_dealer *dealer, const char *after, lk_error *err)
{
    cursor start = {0};
    LK_AUTO(piece) made = {.dealer = dealer, .start = after == NULL ? NULL : &start};
    if (after != NULL) {
        LK_TRY(read_cursor(&start, after, err));
    }
    LK_TRY(LK_NEW(made.places, 2 * (size_t)BATCH, err));
    LK_TRY(lk_store_read(dealer->store, read_piece, &made, err));
    *answer = json_pack("{s:s}", "text", lk_buf_text(&made.text));
    lk_json_set(answer, "next", made.ended ? json_null() : cursor_json(&made.now));
    return LK_OK;
}
