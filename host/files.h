/*
 * Files that may hold secrets: bounded reads, and writes that are private, durable and appear whole
 * or not at all. Nothing passes through stdio's buffers. Every message names the file.
 */
#ifndef LK_HOST_FILES_H
#define LK_HOST_FILES_H

#include <limits.h>

#include "core/base/buffer.h"

typedef struct {
    char text[PATH_MAX];
} lk_path;

LK_MUST lk_status lk_path_join(lk_path *path, const char *folder, const char *name, lk_error *err);

/* The folder that holds `path`: "." for a bare name. */
lk_path lk_path_folder(const char *path);

/* Whether anything has this name, even a dangling link. */
bool lk_path_exists(const char *path);

/* "cannot VERB NAME: cause", from errno. LK_E_EXISTS for EEXIST, else LK_E_IO. */
LK_MUST lk_status lk_file_failure(const char *verb, const char *name, lk_error *err);

/*
 * Tries it on a new, empty file. If not, reserve no room and write each byte once, in order: FAT
 * through FUSE also drops, with no error, a write over bytes that the file already has.
 */
bool lk_fd_can_resize(int fd);

/* Makes the name `path` durable, if its file system can. False sets errno. */
LK_MUST bool lk_sync_folder_of(const char *path);

/* These append all that there is, or fail with LK_E_LIMIT past `limit` bytes. */
LK_MUST lk_status lk_file_read(lk_buf *out, const char *path, size_t limit, lk_error *err);
LK_MUST lk_status lk_fd_read(lk_buf *out, int fd, const char *name, size_t limit, lk_error *err);

/* Reads `size` bytes, or fewer only at the end of the input. */
LK_MUST lk_status lk_fd_fill(int fd, const char *name, void *bytes, size_t size, size_t *got,
                             lk_error *err);
LK_MUST lk_status lk_fd_write(int fd, const char *name, const void *bytes, size_t length,
                              lk_error *err);

/* A new file of mode 0600, on disk when this returns. LK_E_EXISTS if the name is taken. */
LK_MUST lk_status lk_file_create(const char *path, const void *bytes, size_t length, lk_error *err);

/* The same, but in the place of any old file. For the daemon's own state, never a user's output. */
LK_MUST lk_status lk_file_replace(const char *path, const void *bytes, size_t length,
                                  lk_error *err);

/*
 * A file in the making; write to `fd`. It has no name until it is committed, so not even a kill
 * leaves anything behind. On a file system without O_TMPFILE it has a hidden name, `temporary`.
 */
typedef struct {
    bool open;
    int fd;
    lk_path path;
    lk_path temporary;
} lk_draft;

/* Fails at once if `path` is taken or its folder cannot be written. */
LK_MUST lk_status lk_draft_open(lk_draft *draft, const char *path, lk_error *err);

/* Syncs the file, gives it its name, never replacing another, and closes the draft either way. */
LK_MUST lk_status lk_draft_commit(lk_draft *draft, lk_error *err);

/* Accepts a zeroed or closed draft. */
void lk_draft_discard(lk_draft *draft);

/* Creates a folder and its missing parents with mode 0700. One that exists is left as it is. */
LK_MUST lk_status lk_folder_create(const char *path, lk_error *err);

/* $LATINKEY_STATE, else $XDG_STATE_HOME/latinkey, else ~/.local/state/latinkey. */
LK_MUST lk_status lk_default_state_folder(lk_path *path, lk_error *err);

#endif
