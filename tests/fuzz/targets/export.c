/* Exported logs. However one is changed, what verifies under its dealer's key tells the same. */
#include <string.h>

#include "client/log/evidence/reader.h"
#include "host/files.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

#define FIXTURE "tests/fixtures/export-v1/"

enum {
    STRICT = 1,
    ANY_DEALER = 2,
    IN_SMALL_PIECES = 4
};

static lk_public_key dealer;
static lk_buf honest;

static lk_status keep(const json_t *finding, void *context, lk_error *err)
{
    return lk_json_dump(context, finding, JSON_COMPACT | JSON_SORT_KEYS, err);
}

static bool verifies(lk_buf *findings, unsigned mode, const uint8_t *bytes, size_t length)
{
    lk_error err = {0};
    LK_AUTO(lk_log_check) log = {.dealer = dealer};
    LK_AUTO(lk_export_reader) reader = {.log = &log,
                                        .dealer_given = (mode & ANY_DEALER) == 0,
                                        .strict = (mode & STRICT) != 0,
                                        .visit = keep,
                                        .context = findings};
    const size_t step = (mode & IN_SMALL_PIECES) != 0 ? 97 : length;
    for (size_t at = 0; at < length; at += step) {
        const size_t piece = length - at < step ? length - at : step;
        if (!fuzz_accepted(lk_export_reader_add(&reader, bytes + at, piece, &err), &err)) {
            return false;
        }
    }
    return fuzz_accepted(lk_export_reader_end(&reader, &err), &err) && log.fault_count == 0;
}

/* The first line and the evidence of one deal are a short way to the rules. */
static void seed_deals(const char *file)
{
    static const char mark[] = "{\"deal\":";
    for (const char *deal = strstr(file, mark); deal != NULL;) {
        const char *next = strstr(deal + 1, "\n{\"deal\":");
        LK_AUTO(lk_buf) seed = {0};
        lk_buf_add(&seed, file, strcspn(file, "\n") + 1);
        lk_buf_add(&seed, deal, next == NULL ? strlen(deal) : (size_t)(next - deal));
        fuzz_seed(STRICT, seed.data, seed.length);
        deal = next == NULL ? NULL : next + 1;
    }
}

/* Forgeries that a change of a few bytes would seldom hit on. */
static void seed_forgeries(const lk_buf *file)
{
    static const char *const changes[][2] = {
        {"share.rejected", "ceremony.cancelled"},  {"share.rejected", "ceremony.opened"},
        {"ceremony.completed", "ceremony.vetoed"}, {"holder.revoked", "deal.created"},
        {"holder.revoked", "deal.recovered"},      {"\"approval\":", "\"other\":"},
        {"\"holder:bob\"", "\"holder:zed\""},      {"\"holder:bob\"", "\"holder:cat\""},
        {"\"time\":\"20", "\"time\":\"21"},        {"\"delay\":1,", "\"delay\":9,"},
    };
    for (size_t i = 0; i < LK_COUNT(changes); i++) {
        LK_AUTO(lk_buf) forged = {0};
        lk_buf_add(&forged, file->data, file->length);
        replace_all(&forged, changes[i][0], changes[i][1]);
        fuzz_seed(0, forged.data, forged.length);
    }
}

void fuzz_start(void)
{
    LK_AUTO(lk_buf) file = {0};
    LK_AUTO(lk_buf) key = {0};
    REQUIRE(lk_file_read(&file, FIXTURE "log.jsonl", LK_MAX_EXPORT_LINE, NULL) == LK_OK);
    REQUIRE(lk_file_read(&key, FIXTURE "dealer.txt", 100, NULL) == LK_OK);
    lk_buf_truncate(&key, strcspn(lk_buf_text(&key), "\n"));
    REQUIRE(lk_paserk_parse(&dealer, lk_buf_text(&key)));
    REQUIRE(verifies(&honest, 0, file.data, file.length));
    fuzz_seed(0, file.data, file.length);
    fuzz_seed(ANY_DEALER | IN_SMALL_PIECES, file.data, file.length);
    seed_deals(lk_buf_text(&file));
    seed_forgeries(&file);
}

void fuzz_one(const fuzz_input *input)
{
    LK_AUTO(lk_buf) findings = {0};
    if (verifies(&findings, input->mode, input->bytes, input->length)) {
        REQUIRE(fuzz_same(&findings, honest.data, honest.length));
    }
}
