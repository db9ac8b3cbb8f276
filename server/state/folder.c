#include "server/state/folder.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/text/text.h"
#include "server/storage/store.h"

bool lk_folder_has(const char *folder, const char *name)
{
    lk_path path;
    return lk_path_join(&path, folder, name, NULL) == LK_OK && lk_path_exists(path.text);
}

lk_status lk_database_lost(const lk_config *config, lk_error *err)
{
    const bool url = lk_store_is_url(config->database);
    return LK_FAIL(err, LK_E_CONFLICT,
                   "%s is %s, but the keys in %s have served before. Check the `database` setting, "
                   "or run `latinkeyd restore BACKUP`%s. To give up every deal and start empty, "
                   "run `latinkeyd new-database`",
                   url ? "the PostgreSQL database" : lk_text_brief(config->database).text,
                   url || lk_path_exists(config->database) ? "empty" : "missing",
                   lk_text_brief(config->keys.text).text,
                   url && lk_folder_has(config->state.text, LK_DATABASE_FILE)
                       ? ", or `latinkeyd move` to bring the SQLite file's data"
                       : "");
}

/* The write-ahead log may hold the last commits of a file that was moved away without it. */
void lk_database_clear_leftovers(const lk_config *config)
{
    struct stat about;
    if (lk_store_is_url(config->database) ||
        (stat(config->database, &about) == 0 ? about.st_size > 0 : errno != ENOENT)) {
        return;
    }
    lk_path side;
    lk_path kept;
    const char *file = config->database;
    if ((size_t)snprintf(kept.text, sizeof kept.text, "%s-wal.old", file) < sizeof kept.text &&
        (size_t)snprintf(side.text, sizeof side.text, "%s-wal", file) < sizeof side.text) {
        const bool has_commits = stat(side.text, &about) == 0 && about.st_size > 0;
        (void)(has_commits ? rename(side.text, kept.text) : unlink(side.text));
    }
    if ((size_t)snprintf(side.text, sizeof side.text, "%s-shm", file) < sizeof side.text) {
        unlink(side.text);
    }
}

static bool blame(const char *what, const char *path, lk_error *err)
{
    if (eaccess(path, W_OK) == 0 || (errno != EROFS && errno != EACCES && errno != EPERM)) {
        return false;
    }
    const char *cause = errno == EROFS
                            ? "is on a read-only file system; mount it for writing"
                            : "is read-only for this user; check its owner and its permissions";
    lk_error_prefix(err, "%s %s %s", what, lk_text_brief(path).text, cause);
    return true;
}

lk_status lk_blame_read_only(const lk_config *config, lk_status status, lk_error *err)
{
    if ((status == LK_E_IO || status == LK_E_STORAGE) &&
        !blame("the state folder", config->state.text, err) && !lk_store_is_url(config->database) &&
        !blame("the database's folder", lk_path_folder(config->database).text, err)) {
        blame("the database", config->database, err);
    }
    return status;
}
