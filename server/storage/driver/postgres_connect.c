#include "server/storage/driver/postgres_connect.h"

#include <string.h>

#include "core/base/buffer.h"

/* libpq's complaints quote the URL, and a stray @ or / makes it take a password for a host. */
static lk_status check_url(const char *url, lk_error *err)
{
    const char *authority = strstr(url, "://") + strlen("://");
    const char *rest = authority + strcspn(authority, "@/");
    rest += *rest == '@' ? 1 : 0;
    PQconninfoOption *options = PQconninfoParse(url, NULL);
    const bool valid = options != NULL && memchr(rest, '@', strcspn(rest, "?")) == NULL;
    PQconninfoFree(options);
    return valid ? LK_OK
                 : LK_FAIL(err, LK_E_USAGE,
                           "the database URL is malformed or has an unknown parameter; write "
                           "postgresql://USER:PASSWORD@HOST:PORT/NAME, and percent-encode any of "
                           "@ / ? %% in a password");
}

/* libpq writes a line for each host, and indents its general advice, which is left out. */
static lk_status refuse_hosts(const PGconn *connection, lk_error *err)
{
    LK_AUTO(lk_buf) reasons = {0};
    for (const char *line = PQerrorMessage(connection); *line != '\0';) {
        const size_t length = strcspn(line, "\n");
        if (*line != '\t') {
            lk_buf_printf(&reasons, "%s%.*s", reasons.length == 0 ? "" : "; ", (int)length, line);
        }
        line += length + strspn(line + length, "\n");
    }
    LK_TRY(lk_buf_check(&reasons, err));
    return LK_FAIL(err, LK_E_UNAVAILABLE, "cannot connect to the database: %s",
                   lk_buf_text(&reasons));
}

static bool reports(const PGconn *connection, const char *name, const char *value)
{
    const char *reported = PQparameterStatus(connection, name);
    return reported != NULL && strcmp(reported, value) == 0;
}

bool lk_postgres_is_read_only(const PGconn *connection)
{
    return reports(connection, "default_transaction_read_only", "on") ||
           reports(connection, "in_hot_standby", "on");
}

lk_status lk_postgres_connect(PGconn **connection, const char *url, bool writes, lk_error *err)
{
    LK_TRY(check_url(url, err));
    /* The URL overrides what comes before it, and not what follows. */
    const char *const names[] = {"connect_timeout",           "keepalives_idle",
                                 "fallback_application_name", "dbname",
                                 "target_session_attrs",      NULL};
    const char *const values[] = {"5", "30", "latinkeyd", url, writes ? "read-write" : "primary",
                                  NULL};
    *connection = PQconnectdbParams(names, values, 1);
    if (*connection == NULL) {
        return LK_NO_MEMORY(err);
    }
    if (PQstatus(*connection) != CONNECTION_OK || PQsetnonblocking(*connection, 1) != 0) {
        return refuse_hosts(*connection, err);
    }
    /* Reading stays possible, as it is the way out of such a database. */
    if (writes && !reports(*connection, "server_encoding", "UTF8")) {
        const char *encoding = PQparameterStatus(*connection, "server_encoding");
        return LK_FAIL(err, LK_E_USAGE,
                       "the database's encoding is %s, and the dealer needs UTF8 to store every "
                       "name. Make another with `createdb --encoding=UTF8 --locale=C "
                       "--template=template0`. If this one holds a dealer's data, run `latinkeyd "
                       "backup` on it and `latinkeyd restore` on the new one",
                       encoding == NULL ? "unknown" : encoding);
    }
    return LK_OK;
}
