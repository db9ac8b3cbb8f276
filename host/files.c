#include "host/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/text/text.h"

static lk_status set_path(lk_path *path, const char *text, lk_error *err)
{
    const size_t length = strlen(text);
    if (length == 0) {
        return LK_FAIL(err, LK_E_USAGE, "a file name is empty");
    }
    if (length >= sizeof path->text) {
        errno = ENAMETOOLONG;
        return lk_file_failure("use", text, err);
    }
    memcpy(path->text, text, length + 1);
    return LK_OK;
}

lk_status lk_path_join(lk_path *path, const char *folder, const char *name, lk_error *err)
{
    const size_t length = strlen(folder);
    const char *slash = length == 0 || folder[length - 1] == '/' ? "" : "/";
    lk_path joined;
    if ((size_t)snprintf(joined.text, sizeof joined.text, "%s%s%s", folder, slash, name) >=
        sizeof joined.text) {
        return LK_FAIL(err, LK_E_IO, "the path is too long: %s", lk_text_brief(folder).text);
    }
    return set_path(path, joined.text, err);
}

lk_path lk_path_folder(const char *path)
{
    lk_path folder = {"."};
    const char *slash = strrchr(path, '/');
    if (slash != NULL) {
        snprintf(folder.text, sizeof folder.text, "%.*s", slash == path ? 1 : (int)(slash - path),
                 path);
    }
    return folder;
}

bool lk_path_exists(const char *path)
{
    struct stat about;
    return lstat(path, &about) == 0;
}

/* It is no failure if the file system cannot sync a folder, or the folder is write-only. */
bool lk_sync_folder_of(const char *path)
{
    const int fd = open(lk_path_folder(path).text, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0) {
        return errno == EACCES;
    }
    const bool synced =
        fsync(fd) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS || errno == EPERM;
    const int cause = errno;
    close(fd);
    errno = cause;
    return synced;
}

static lk_status start_draft(lk_draft *draft, const char *path, bool nameless, lk_error *err)
{
    draft->open = false;
    draft->temporary.text[0] = '\0';
    LK_TRY(set_path(&draft->path, path, err));
    const lk_path folder = lk_path_folder(path);
    /* Only /proc lets an unprivileged process give a nameless file a name. */
    draft->fd = nameless && access("/proc/self/fd", X_OK) == 0
                    ? open(folder.text, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600)
                    : -1;
    if (draft->fd < 0) {
        LK_TRY(lk_path_join(&draft->temporary, folder.text, ".latinkey-XXXXXX", err));
        draft->fd = mkostemp(draft->temporary.text, O_CLOEXEC);
    }
    if (draft->fd < 0) {
        return lk_file_failure("create", path, err);
    }
    /* The umask may have taken the owner's rights. FAT has no modes, and refuses. */
    (void)fchmod(draft->fd, 0600);
    draft->open = true;
    return LK_OK;
}

lk_status lk_draft_open(lk_draft *draft, const char *path, lk_error *err)
{
    struct stat about;
    draft->open = false;
    if (lstat(path, &about) == 0) {
        if (S_ISDIR(about.st_mode)) {
            return LK_FAIL(err, LK_E_EXISTS, "%s already exists and is a folder. Name a new file.",
                           lk_text_brief(path).text);
        }
        errno = EEXIST;
    } else if (errno == ENOENT) {
        return start_draft(draft, path, true, err);
    }
    return lk_file_failure("create", path, err);
}

static bool give_name(lk_draft *draft)
{
    const char *from = draft->temporary.text;
    if (from[0] == '\0') {
        char self[64];
        snprintf(self, sizeof self, "/proc/self/fd/%d", draft->fd);
        return linkat(AT_FDCWD, self, AT_FDCWD, draft->path.text, AT_SYMLINK_FOLLOW) == 0;
    }
    bool moved = renameat2(AT_FDCWD, from, AT_FDCWD, draft->path.text, RENAME_NOREPLACE) == 0;
    if (!moved && errno != EEXIST) {
        /* NFS has hard links but no such rename. Some FUSE drivers have neither. */
        if (link(from, draft->path.text) == 0) {
            return true;
        }
        moved = errno != EEXIST && !lk_path_exists(draft->path.text) &&
                rename(from, draft->path.text) == 0;
    }
    if (moved) {
        draft->temporary.text[0] = '\0';
    }
    return moved;
}

lk_status lk_draft_commit(lk_draft *draft, lk_error *err)
{
    lk_status status = LK_OK;
    if (fsync(draft->fd) != 0 || !give_name(draft)) {
        status = lk_file_failure("write", draft->path.text, err);
    } else if (!lk_sync_folder_of(draft->path.text)) {
        status = lk_file_failure("write", draft->path.text, err);
        unlink(draft->path.text);
    }
    lk_draft_discard(draft);
    return status;
}

void lk_draft_discard(lk_draft *draft)
{
    if (!draft->open) {
        return;
    }
    close(draft->fd);
    if (draft->temporary.text[0] != '\0') {
        unlink(draft->temporary.text);
    }
    draft->open = false;
}

lk_status lk_file_create(const char *path, const void *bytes, size_t length, lk_error *err)
{
    LK_CLEANUP(lk_draft_discard) lk_draft draft = {0};
    LK_TRY(lk_draft_open(&draft, path, err));
    LK_TRY(lk_fd_write(draft.fd, path, bytes, length, err));
    return lk_draft_commit(&draft, err);
}

lk_status lk_file_replace(const char *path, const void *bytes, size_t length, lk_error *err)
{
    LK_CLEANUP(lk_draft_discard) lk_draft draft = {0};
    LK_TRY(start_draft(&draft, path, false, err));
    LK_TRY(lk_fd_write(draft.fd, path, bytes, length, err));
    if (fsync(draft.fd) != 0 || rename(draft.temporary.text, path) != 0 ||
        !lk_sync_folder_of(path)) {
        return lk_file_failure("write", path, err);
    }
    return LK_OK;
}

static lk_status create_one_folder(const char *path, lk_error *err)
{
    struct stat about;
    if (mkdir(path, 0700) == 0) {
        return lk_sync_folder_of(path) ? LK_OK : lk_file_failure("create the folder", path, err);
    }
    const int cause = errno;
    if (stat(path, &about) == 0 && S_ISDIR(about.st_mode)) {
        return LK_OK;
    }
    errno = cause == EEXIST ? ENOTDIR : cause;
    return lk_file_failure("create the folder", path, err);
}

lk_status lk_folder_create(const char *path, lk_error *err)
{
    lk_path part;
    LK_TRY(set_path(&part, path, err));
    for (size_t end = 1; path[end - 1] != '\0'; end++) {
        if (path[end] == '/' || path[end] == '\0') {
            part.text[end] = '\0';
            LK_TRY(create_one_folder(part.text, err));
            part.text[end] = path[end];
        }
    }
    return LK_OK;
}

lk_status lk_default_state_folder(lk_path *path, lk_error *err)
{
    const char *own = getenv("LATINKEY_STATE");
    const char *xdg = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    if (own != NULL && own[0] != '\0') {
        return set_path(path, own, err);
    }
    if (xdg != NULL && xdg[0] == '/') {
        return lk_path_join(path, xdg, "latinkey", err);
    }
    if (home != NULL && home[0] != '\0') {
        return lk_path_join(path, home, ".local/state/latinkey", err);
    }
    return LK_FAIL(err, LK_E_USAGE, "HOME is not set. Set it, or LATINKEY_STATE.");
}
