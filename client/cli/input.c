#include "client/cli/input.h"

#include <string.h>
#include <unistd.h>

#include "host/files.h"
#include "proto/text/text.h"

const char *lk_input_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

lk_status lk_input_blame(lk_status status, const char *path, lk_error *err)
{
    if (status != LK_OK) {
        lk_error_prefix(err, "%s", lk_input_name(path));
    }
    return status;
}

lk_status lk_input_claim(lk_error *err)
{
    static bool claimed;
    if (claimed) {
        return LK_FAIL(err, LK_E_USAGE,
                       "two inputs would come from standard input; put one of them in a file");
    }
    claimed = true;
    return LK_OK;
}

lk_status lk_input_bytes(lk_buf *out, const char *path, size_t limit, lk_error *err)
{
    if (strcmp(path, "-") != 0) {
        return lk_file_read(out, path, limit, err);
    }
    LK_TRY(lk_input_claim(err));
    return lk_fd_read(out, STDIN_FILENO, lk_input_name(path), limit, err);
}

lk_status lk_input_text(lk_buf *out, const char *path, size_t limit, unsigned options,
                        lk_error *err)
{
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_input_bytes(&bytes, path, limit, err));
    return lk_input_blame(lk_text_decode(out, lk_buf_text(&bytes), bytes.length, options, err),
                          lk_text_brief(path).text, err);
}
