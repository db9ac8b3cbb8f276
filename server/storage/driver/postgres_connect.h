/* Which PostgreSQL server the dealer accepts, and what it says when there is none. */
#ifndef LK_STORAGE_DRIVER_POSTGRES_CONNECT_H
#define LK_STORAGE_DRIVER_POSTGRES_CONNECT_H

#include <libpq-fe.h>
#include <stdbool.h>

#include "core/base/status.h"

/* A non-blocking connection to the primary. The caller finishes it, after a failure too. */
LK_MUST lk_status lk_postgres_connect(PGconn **connection, const char *url, bool writes,
                                      lk_error *err);

/* As of the server's last answer. Servers before PostgreSQL 14 do not say. */
bool lk_postgres_is_read_only(const PGconn *connection);

#endif
