#include "client/log/evidence/reader.h"

#include <inttypes.h>
#include <sodium.h>
#include <string.h>

#include "host/cli/output.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static void note_layout(lk_export_reader *reader, const char *what)
{
    lk_log_check_note(reader->log, 0, "malformed", "line %zu of the file %s", reader->line_number,
                      what);
}

static lk_status not_an_export(lk_error *err)
{
    return LK_FAIL(
        err, LK_E_INPUT,
        "this is not a file that `latinkey log export` wrote, or it was saved in another "
        "encoding than UTF-8; ask for the original");
}

static lk_status read_opening(lk_export_reader *reader, const json_t *line, lk_error *err)
{
    const json_int_t version = json_integer_value(json_object_get(line, "version"));
    if (strcmp(lk_member_text(line, "format"), LK_EXPORT_FORMAT) != 0 || version < 1) {
        return not_an_export(err);
    }
    if (version > LK_EXPORT_VERSION) {
        return LK_FAIL(err, LK_E_VERSION, "a later release exported this; upgrade latinkey");
    }
    if (!reader->dealer_given &&
        !lk_paserk_parse(&reader->log->dealer, lk_member_text(line, "dealer"))) {
        return LK_FAIL(err, LK_E_INPUT, "its first line names no dealer's key; use another copy");
    }
    randombytes_buf(reader->sum_key, sizeof reader->sum_key);
    reader->part = LK_IN_CHAIN;
    lk_buf_add_text(&reader->head, lk_member_text(line, "head"));
    return lk_buf_check(&reader->head, err);
}

/* Adding a record twice at one place takes it out again. `hash` is that of its contents. */
static void add_to_sum(lk_export_reader *reader, const uint8_t *hash,
                       const lk_evidence_place *place)
{
    uint8_t message[LK_LOG_HASH_BYTES + 1];
    uint8_t term[sizeof reader->sum];
    memcpy(message, hash, LK_LOG_HASH_BYTES);
    message[LK_LOG_HASH_BYTES] = place->ceremony.text[0] != '\0';
    crypto_generichash(term, sizeof term, message, sizeof message, reader->sum_key,
                       sizeof reader->sum_key);
    for (size_t i = 0; i < sizeof term; i++) {
        reader->sum[i] ^= term[i];
    }
}

/* The stated hash will do here: the log's check reports a record that has another. */
static lk_status read_record(lk_export_reader *reader, json_t *record, lk_error *err)
{
    LK_TRY(lk_log_check_record(reader->log, record, err));
    lk_evidence_place places[LK_MAX_PLACES];
    const size_t count = lk_evidence_places(places, record);
    if (count == 0 && lk_evidence_kind_of(record) != LK_EVIDENCE_NONE) {
        lk_log_check_note(reader->log, reader->log->last.sequence, "bad_deal",
                          "record %" PRId64 " names no deal", reader->log->last.sequence);
    }
    for (size_t i = 0; i < count; i++) {
        add_to_sum(reader, reader->log->last.hash, &places[i]);
        reader->owed++;
    }
    return LK_OK;
}

static lk_status end_chain(lk_export_reader *reader, lk_error *err)
{
    if (reader->part != LK_IN_CHAIN) {
        return LK_OK;
    }
    reader->part = LK_IN_EVIDENCE;
    return lk_log_check_end(reader->log, lk_buf_text(&reader->head), err);
}

/* Tells the finding, if anything happened, and frees it. */
static lk_status tell(lk_export_reader *reader, lk_finding *finding, lk_error *err)
{
    LK_AUTO(lk_finding) told = LK_TAKE(*finding);
    if (told.quorum.sequence == 0 && told.vetoed.sequence == 0 && told.flaws == 0) {
        return LK_OK;
    }
    if (reader->strict && told.released.sequence != 0 &&
        strcmp(lk_finding_verdict(&told), "unproved") == 0) {
        lk_finding_fault(&told, LK_FLAW_UNPROVED, told.released.sequence,
                         "it rests on bare shares, which leave no proof");
    }
    const lk_proved_ceremony *ceremony = &reader->ceremony;
    json_auto_t *json = lk_finding_json(&told, &reader->deal, &ceremony->id,
                                        ceremony->opened ? &ceremony->terms : NULL);
    if (json == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < json_array_size(told.faults); i++) {
        const json_t *fault = json_array_get(told.faults, i);
        const int64_t sequence = json_integer_value(json_object_get(fault, "sequence"));
        lk_log_check_note(reader->log, sequence, lk_member_text(fault, "fault"),
                          "record %" PRId64 ": %s", sequence, lk_member_text(fault, "detail"));
        reader->faults_in_findings++;
    }
    return reader->visit(json, reader->context, err);
}

static lk_status end_ceremony(lk_export_reader *reader, lk_error *err)
{
    LK_TRY(tell(reader, &reader->ceremony.finding, err));
    lk_proved_ceremony_free(&reader->ceremony);
    return LK_OK;
}

static lk_status read_deal(lk_export_reader *reader, json_t *line, lk_error *err)
{
    lk_deal_id id;
    if (!lk_evidence_id(&id, lk_member_text(line, "deal")) ||
        strcmp(id.text, reader->deal.id.text) <= 0) {
        note_layout(reader, "has a deal out of order, or twice");
        return LK_OK;
    }
    LK_TRY(end_ceremony(reader, err));
    lk_proved_deal_free(&reader->deal);
    reader->deal = (lk_proved_deal){.id = id, .line = json_incref(line)};
    return LK_OK;
}

static void note_deal(lk_export_reader *reader, const char *why)
{
    lk_log_check_note(reader->log, reader->place.sequence, "bad_deal",
                      "record %" PRId64 ", of deal %s: %s", reader->place.sequence,
                      reader->deal.id.text, why);
}

static lk_status judge_for_deal(lk_export_reader *reader, const json_t *record, lk_error *err)
{
    if (reader->deal.known && lk_evidence_kind_of(record) == LK_EVIDENCE_RECOVERED) {
        lk_finding finding = {0};
        lk_judge_reconstruction(&finding, &reader->deal, record);
        return tell(reader, &finding, err);
    }
    const lk_status status = lk_proved_deal_add(&reader->deal, record, err);
    if (status == LK_E_LOG_BROKEN) {
        note_deal(reader, err->message);
        return LK_OK;
    }
    return status;
}

static lk_status judge_for_ceremony(lk_export_reader *reader, const json_t *record, lk_error *err)
{
    lk_proved_ceremony *ceremony = &reader->ceremony;
    if (strcmp(ceremony->id.text, reader->place.ceremony.text) != 0) {
        LK_TRY(end_ceremony(reader, err));
        ceremony->deal = &reader->deal;
        ceremony->id = reader->place.ceremony;
        if (!reader->deal.known) {
            note_deal(reader, "its ceremony cannot be judged, since the holders are not known");
        }
    }
    if (!reader->deal.known) {
        return LK_OK;
    }
    if (lk_proved_ceremony_restarts(ceremony, record)) {
        LK_TRY(tell(reader, &ceremony->finding, err));
    }
    return lk_proved_ceremony_add(ceremony, record, err);
}

static lk_status read_evidence(lk_export_reader *reader, json_t *record, lk_error *err)
{
    lk_evidence_place places[LK_MAX_PLACES];
    const size_t count = lk_evidence_places(places, record);
    size_t next = 0;
    while (next < count && lk_evidence_compare(&places[next], &reader->place) <= 0) {
        next++;
    }
    uint8_t hash[LK_LOG_HASH_BYTES];
    const lk_status hashed = lk_log_record_hash(hash, record, err);
    if (hashed == LK_E_MEMORY) {
        return hashed;
    }
    if (hashed != LK_OK || next == count ||
        strcmp(places[next].deal.text, reader->deal.id.text) != 0) {
        note_layout(reader, "repeats a record twice, out of order, or where it does not belong");
        return LK_OK;
    }
    reader->place = places[next];
    add_to_sum(reader, hash, &reader->place);
    reader->owed--;
    return reader->place.ceremony.text[0] == '\0' ? judge_for_deal(reader, record, err)
                                                  : judge_for_ceremony(reader, record, err);
}

static lk_status read_value(lk_export_reader *reader, json_t *line, lk_error *err)
{
    json_t *record = json_object_get(line, "record");
    json_t *evidence = json_object_get(line, "evidence");
    const bool ends = json_is_true(json_object_get(line, "end"));
    const bool deal = json_object_get(line, "deal") != NULL;
    if (reader->part == LK_AFTER_END || (record != NULL && reader->part != LK_IN_CHAIN) ||
        (record != NULL) + (evidence != NULL) + ends + deal != 1) {
        note_layout(reader, "is damaged, or has no place there");
        return LK_OK;
    }
    if (record != NULL) {
        return read_record(reader, record, err);
    }
    LK_TRY(end_chain(reader, err));
    if (ends) {
        reader->part = LK_AFTER_END;
        return LK_OK;
    }
    return deal ? read_deal(reader, line, err) : read_evidence(reader, evidence, err);
}

static lk_status read_line(lk_export_reader *reader, lk_error *err)
{
    const char *text = lk_buf_text(&reader->line);
    const size_t mark = strlen(BYTE_ORDER_MARK);
    size_t start =
        reader->line_number++ == 0 && strncmp(text, BYTE_ORDER_MARK, mark) == 0 ? mark : 0;
    start += strspn(text + start, " \t\r");
    if (start == reader->line.length) {
        return LK_OK;
    }
    json_auto_t *line = NULL;
    if (lk_json_load(&line, text + start, reader->line.length - start, err) == LK_E_MEMORY) {
        return LK_E_MEMORY;
    }
    return reader->part == LK_BEFORE_OPENING ? read_opening(reader, line, err)
                                             : read_value(reader, line, err);
}

lk_status lk_export_reader_add(lk_export_reader *reader, const uint8_t *bytes, size_t length,
                               lk_error *err)
{
    for (size_t at = 0; at < length;) {
        const uint8_t *end = memchr(bytes + at, '\n', length - at);
        const size_t piece = end == NULL ? length - at : (size_t)(end - bytes) - at;
        if (piece > LK_MAX_EXPORT_LINE - reader->line.length) {
            return LK_FAIL(err, LK_E_LIMIT, "line %zu is longer than any line of an export",
                           reader->line_number + 1);
        }
        lk_buf_add(&reader->line, bytes + at, piece);
        LK_TRY(lk_buf_check(&reader->line, err));
        at += piece + 1;
        if (end != NULL) {
            LK_TRY(read_line(reader, err));
            lk_buf_truncate(&reader->line, 0);
        }
    }
    return LK_OK;
}

lk_status lk_export_reader_end(lk_export_reader *reader, lk_error *err)
{
    LK_TRY(read_line(reader, err));
    if (reader->part == LK_BEFORE_OPENING) {
        return not_an_export(err);
    }
    if (reader->part != LK_AFTER_END) {
        lk_log_check_note(reader->log, 0, "malformed", "the file is cut off; use another copy");
    }
    LK_TRY(end_chain(reader, err));
    LK_TRY(end_ceremony(reader, err));
    if (reader->owed != 0 || !sodium_is_zero(reader->sum, sizeof reader->sum)) {
        lk_log_check_note(reader->log, 0, "evidence_differs",
                          "the evidence is not what the log holds: some was %s",
                          reader->owed > 0   ? "left out"
                          : reader->owed < 0 ? "added"
                                             : "changed");
    }
    return reader->log->fault_count > 0 && reader->log->faults == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

bool lk_export_is_intact(const lk_export_reader *reader)
{
    return reader->log->fault_count == reader->faults_in_findings;
}

void lk_export_reader_free(lk_export_reader *reader)
{
    lk_buf_free(&reader->line);
    lk_buf_free(&reader->head);
    lk_proved_ceremony_free(&reader->ceremony);
    lk_proved_deal_free(&reader->deal);
}
