/* One file's way into the pool, through whatever it is packed in. */
#include "client/shares/sources.h"

#include <stdio.h>
#include <string.h>

#include "client/cli/input.h"
#include "client/keys/welcome.h"
#include "client/unpack/carried.h"
#include "host/cli/output.h"
#include "proto/wrap/kind.h"

/* Leaves room for a file with a whole deal. */
enum {
    STRAYS_AT_ONCE = LK_MAX_POOL_SHARES / 2
};

static lk_status drop_strays(lk_gathering *gathering, lk_error *err)
{
    LK_TRY(lk_pool_drop_strays(gathering->pool, &gathering->dropped, err));
    gathering->size_after_drop = lk_pool_size(gathering->pool);
    return LK_OK;
}

static lk_status make_room(lk_gathering *gathering, lk_error *err)
{
    const size_t step = gathering->size_after_drop == 0 ? STRAYS_AT_ONCE : STRAYS_AT_ONCE / 8;
    return lk_pool_size(gathering->pool) >= gathering->size_after_drop + step
               ? drop_strays(gathering, err)
               : LK_OK;
}

lk_status lk_gather_tell_dropped(lk_gathering *gathering, lk_error *err)
{
    if (gathering->dropped > 0) {
        LK_TRY(drop_strays(gathering, err));
        lk_warn("set aside %zu more encrypted, damaged, repeated or foreign files than are named.",
                gathering->dropped);
    }
    return LK_OK;
}

static lk_status admit(lk_gathering *gathering, const char *name, const lk_buf *bytes, bool found,
                       lk_welcome welcome, lk_error *err)
{
    LK_TRY(make_room(gathering, err));
    gathering->identities.uninvited = welcome == LK_WELCOME_NEVER;
    if (welcome == LK_WELCOME_NEVER) {
        lk_welcome_warn(name, bytes);
    }
    const lk_status added = (found ? lk_pool_add_found : lk_pool_add)(
        gathering->pool, name, lk_buf_text(bytes), bytes->length, err);
    gathering->identities.uninvited = false;
    return added;
}

/* The list of those that wait has a name, a length and that many bytes for each. */
static void keep_waiting(lk_buf *list, const char *name, const void *bytes, size_t length)
{
    lk_buf_add(list, name, strlen(name) + 1);
    lk_buf_add(list, &length, sizeof length);
    lk_buf_add(list, bytes, length);
}

lk_status lk_gather_waiting(lk_gathering *gathering, bool just_one, lk_error *err)
{
    LK_AUTO(lk_buf) files = LK_TAKE(gathering->waiting);
    LK_TRY(lk_buf_check(&files, err));
    const lk_status judged = files.length == 0 ? LK_OK : lk_pool_judge(gathering->pool, err);
    const bool enough =
        judged == LK_OK || (just_one && lk_pool_verdict(gathering->pool)->share_count > 0);
    for (size_t at = 0, length = 0; at < files.length; at += length) {
        LK_AUTO(lk_buf) bytes = {0};
        const char *name = lk_buf_text(&files) + at;
        at += strlen(name) + 1;
        memcpy(&length, files.data + at, sizeof length);
        at += sizeof length;
        lk_buf_add(&bytes, files.data + at, length);
        LK_TRY(length > 0 ? lk_buf_check(&bytes, err)
                          : lk_input_bytes(&bytes, name, LK_MAX_NAMED_FILE, err));
        LK_TRY(admit(gathering, name, &bytes, enough, enough ? LK_WELCOME_NEVER : LK_WELCOME_NOW,
                     err));
    }
    return LK_OK;
}

typedef struct {
    lk_gathering *gathering;
    const lk_source_file *file;
    const lk_buf *bytes;
    bool waits;
    lk_error refusal; /* the first */
    lk_brief refused;
} visitor;

static lk_status visit(lk_unpacking *how, const char *name, const lk_buf *bytes, lk_error *err)
{
    visitor *state = how->context;
    lk_gathering *gathering = state->gathering;
    const bool found = state->file->found || how->opened;
    lk_gather_note_deal(gathering, bytes);
    const lk_welcome welcome = state->file->needed && bytes == state->bytes
                                   ? LK_WELCOME_NOW
                                   : lk_welcome_of(name, bytes, found, &gathering->identities);
    if (welcome == LK_WELCOME_IF_NEEDED) {
        state->waits = true; /* what has a path is read again */
        keep_waiting(&gathering->waiting, name, bytes->data,
                     bytes == state->bytes ? 0 : bytes->length);
        return LK_OK;
    }
    const size_t before = lk_pool_size(gathering->pool);
    LK_TRY(admit(gathering, name, bytes, found, welcome, err));
    const lk_file_kind kind = found && lk_pool_size(gathering->pool) == before
                                  ? lk_file_kind_of(lk_buf_text(bytes), bytes->length)
                                  : (lk_file_kind){0};
    /* What is packed has been spoken of, unless this program unpacks nothing. */
    const bool is_whole = bytes == state->bytes && !how->opened;
    if (kind.name != NULL && (is_whole || kind.family >= LK_FILE_BINARY)) {
        lk_error why;
        lk_error_set(&why, LK_OK, "this is %s; %s", kind.name, kind.next);
        how->refuse(how, name, why.message);
    }
    return LK_OK;
}

static void refuse(lk_unpacking *how, const char *name, const char *why)
{
    visitor *state = how->context;
    if (state->refusal.status == LK_OK && !state->file->found) {
        lk_error_set(&state->refusal, LK_E_SHARE, "%s", why);
        snprintf(state->refused.text, sizeof state->refused.text, "%s", name);
    } else {
        state->refusal.status = LK_E_SHARE;
        lk_pass_over(&state->gathering->passed_over, name, why);
    }
}

/* A named file that brought nothing gets a note, and a found one a line if shares are too few. */
static lk_status account(const visitor *state, const char *name, bool brought, lk_error *err)
{
    lk_gathering *gathering = state->gathering;
    const bool refused = state->refusal.status != LK_OK;
    if (state->file->found) {
        if (!brought && !refused) {
            lk_pass_over(&gathering->passed_over, name, NULL);
        }
    } else if (!brought) {
        const char *why = "it was opened, but no share was found in it";
        return lk_pool_add_unopened(gathering->pool, refused ? state->refused.text : name,
                                    refused ? state->refusal.message : why, err);
    } else if (refused) {
        lk_pass_over(&gathering->passed_over, state->refused.text, state->refusal.message);
    }
    return LK_OK;
}

lk_status lk_gather_file(lk_gathering *gathering, const lk_source_file *file, lk_error *err)
{
    const char *name = lk_input_name(file->path);
    LK_AUTO(lk_buf) bytes = {0};
    const lk_status status = lk_input_bytes(&bytes, file->path, LK_MAX_NAMED_FILE, err);
    if (status == LK_E_LIMIT) {
        return LK_FAIL(err, LK_E_SHARE, "%s is too large to be a share", name);
    }
    LK_TRY(status);
    if (bytes.length == 0 && strcmp(file->path, "-") == 0) {
        return LK_FAIL(err, LK_E_USAGE, "no share came on standard input; name the share files");
    }
    LK_TRY(make_room(gathering, err));
    const size_t before = lk_pool_size(gathering->pool) + gathering->dropped;
    visitor state = {.gathering = gathering, .file = file, .bytes = &bytes};
    lk_unpacking how = {file->scope, visit, refuse, .context = &state};
    LK_TRY(lk_input_unpack(&how, name, &bytes, err));
    if (how.left_slow) {
        lk_gather_put_off(gathering, file->path, LK_UNPACK_SLOW);
    }
    const bool brought = lk_pool_size(gathering->pool) + gathering->dropped > before;
    const bool settled = how.left_slow || state.waits || file->scope == LK_UNPACK_SLOW;
    return account(&state, name, brought || settled, err);
}

void lk_gather_put_off(lk_gathering *gathering, const char *path, lk_unpack_scope scope)
{
    lk_buf_add_byte(&gathering->put_off, (uint8_t)scope);
    lk_buf_add(&gathering->put_off, path, strlen(path) + 1);
}
