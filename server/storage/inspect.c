#include "server/storage/inspect.h"

#include <sodium.h>
#include <string.h>

#include "server/storage/internal.h"

lk_status lk_token_was_issued(lk_tx *tx, const char *bearer, bool *issued, lk_error *err)
{
    uint8_t hash[crypto_generichash_BYTES];
    int64_t count = 0;
    crypto_generichash(hash, sizeof hash, (const uint8_t *)bearer, strlen(bearer), NULL, 0);
    LK_TRY(lk_sql_number(
        tx, LK_SQL("SELECT count(*) FROM tokens WHERE hash = $1", lk_sql_blob(hash, sizeof hash)),
        &count, err));
    *issued = count > 0;
    return LK_OK;
}
