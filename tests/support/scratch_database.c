#include "tests/support/scratch_database.h"

#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "server/storage/driver/db.h"
#include "tests/support/unit.h"

static void run_script(const char *location, const char *sql)
{
    lk_db *db = NULL;
    lk_error err;
    if (lk_db_open(&db, location, LK_DB_EXISTING, &err) != LK_OK ||
        db->driver->script(db, sql, &err) != LK_OK) {
        fail_msg("%s", err.message);
    }
    lk_db_close(db);
}

scratch_location scratch_another(const scratch *place)
{
    static unsigned count;
    count++;
    scratch_location location;
    const char *url = getenv("LK_TEST_DATABASE");
    if (url == NULL) {
        snprintf(location.text, sizeof location.text, "%s/%u.db", place->folder, count);
        return location;
    }
    char sql[64];
    snprintf(sql, sizeof sql, "CREATE SCHEMA t%d_%u", getpid(), count);
    run_script(url, sql);
    snprintf(location.text, sizeof location.text, "%s&options=-csearch_path%%3Dt%d_%u", url,
             getpid(), count);
    return location;
}

int scratch_open(void **state)
{
    scratch *place = lk_alloc(1, sizeof *place);
    require(place != NULL);
    *state = place;
    const char *temporary = getenv("TMPDIR");
    snprintf(place->folder, sizeof place->folder, "%s/latinkey-XXXXXX",
             temporary == NULL ? "/tmp" : temporary);
    require(mkdtemp(place->folder) != NULL);
    place->location = scratch_another(place);
    lk_signer_generate(&place->signer);
    lk_error err;
    if (lk_store_open(&place->store, place->location.text, &place->signer, &err) != LK_OK) {
        fail_msg("%s", err.message);
    }
    return 0;
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *walk)
{
    (void)facts;
    (void)kind;
    (void)walk;
    return remove(path);
}

int scratch_close(void **state)
{
    scratch *place = *state;
    lk_store_close(place->store);
    const int result = nftw(place->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    lk_free(place);
    return result;
}

void scratch_edit(const scratch *place, const char *sql)
{
    run_script(place->location.text, sql);
}

static lk_status walk_log(lk_tx *tx, void *context, lk_error *err)
{
    return lk_log_verify(tx, context, err);
}

lk_log_check scratch_verify(lk_store *store, const lk_signer *signer, const lk_log_head *saved)
{
    lk_log_check check = {
        .dealer = signer->public_key, .saved = saved, .saved_count = saved == NULL ? 0 : 1};
    require_ok(lk_store_read(store, walk_log, &check, NULL));
    return check;
}
