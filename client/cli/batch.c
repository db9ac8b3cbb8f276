#include "client/cli/batch.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "host/cli/output.h"
#include "proto/text/text.h"

/* It runs in a signal handler too, and makes only system calls. */
static void discard(void *context)
{
    const lk_batch *batch = context;
    for (size_t i = 0; i < batch->count; i++) {
        lk_draft_discard(batch->drafts[i]);
    }
    if (batch->made_folder.text[0] != '\0') {
        rmdir(batch->made_folder.text);
    }
}

static void start(lk_batch *batch)
{
    if (batch->on_interrupt.undo != NULL) {
        return;
    }
    batch->on_interrupt = (lk_undo){.undo = discard, .context = batch};
    lk_undo_add(&batch->on_interrupt);
    /* Every draft stays open, and a deal can have more holders than some soft limits allow. */
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

lk_status lk_batch_folder(lk_batch *batch, const char *folder, lk_error *err)
{
    start(batch);
    if (!lk_path_exists(folder)) {
        snprintf(batch->made_folder.text, sizeof batch->made_folder.text, "%s", folder);
    }
    return lk_folder_create(folder, err);
}

static lk_status add_draft(lk_batch *batch, const char *path, lk_draft **draft, lk_error *err)
{
    for (size_t i = 0; i < batch->count; i++) {
        if (strcmp(batch->drafts[i]->path.text, path) == 0) {
            return LK_FAIL(err, LK_E_USAGE, "two different files would be written to %s",
                           lk_text_brief(path).text);
        }
    }
    LK_TRY(LK_GROW(batch->drafts, batch->count + 1, err));
    LK_TRY(LK_NEW(*draft, 1, err));
    batch->drafts[batch->count++] = *draft;
    return lk_draft_open(*draft, path, err);
}

lk_status lk_batch_add(lk_batch *batch, const char *path, lk_draft **draft, lk_error *err)
{
    start(batch);
    sigset_t saved;
    lk_interrupts_hold(&saved);
    const lk_status status = add_draft(batch, path, draft, err);
    lk_interrupts_release(&saved);
    return status;
}

lk_status lk_batch_reserve(lk_draft *draft, size_t room, lk_error *err)
{
    if (!lk_fd_can_resize(draft->fd)) {
        return LK_OK;
    }
    errno = posix_fallocate(draft->fd, 0, (off_t)room);
    const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    return full ? lk_file_failure("write", draft->path.text, err) : LK_OK;
}

lk_status lk_batch_fill(lk_draft *draft, const void *bytes, size_t length, lk_error *err)
{
    LK_TRY(lk_fd_write(draft->fd, draft->path.text, bytes, length, err));
    struct stat about;
    if (fstat(draft->fd, &about) != 0 ||
        ((uint64_t)about.st_size != length && ftruncate(draft->fd, (off_t)length) != 0)) {
        return lk_file_failure("write", draft->path.text, err);
    }
    return LK_OK;
}

static void warn_if_exposed(const lk_draft *draft)
{
    struct stat about;
    if (fstat(draft->fd, &about) == 0 && (about.st_mode & (S_IRGRP | S_IROTH)) != 0) {
        lk_warn("this file system cannot keep %s from the machine's other users", draft->path.text);
    }
}

/* If one file cannot get its name, removes those that have theirs. */
static lk_status name_all(const lk_batch *batch, lk_error *err)
{
    for (size_t named = 0; named < batch->count; named++) {
        const lk_status status = lk_draft_commit(batch->drafts[named], err);
        if (status != LK_OK) {
            while (named > 0) {
                unlink(batch->drafts[--named]->path.text);
            }
            return status;
        }
    }
    return LK_OK;
}

lk_status lk_batch_commit(lk_batch *batch, lk_error *err)
{
    /* The slow and fallible part comes before the first name. */
    for (size_t i = 0; i < batch->count; i++) {
        if (fsync(batch->drafts[i]->fd) != 0) {
            return lk_file_failure("write", batch->drafts[i]->path.text, err);
        }
    }
    if (batch->count > 0) {
        warn_if_exposed(batch->drafts[0]);
    }
    sigset_t saved;
    lk_interrupts_hold(&saved);
    const lk_status status = name_all(batch, err);
    lk_interrupts_release(&saved);
    return status;
}

void lk_batch_free(lk_batch *batch)
{
    discard(batch);
    lk_undo_remove(&batch->on_interrupt);
    for (size_t i = 0; i < batch->count; i++) {
        lk_free(batch->drafts[i]);
    }
    lk_free(batch->drafts);
    *batch = (lk_batch){0};
}
