#include "client/cli/input.h"

#include <string.h>
#include <unistd.h>

#include "host/files.h"
#include "proto/text/text.h"

const char *lk_input_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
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
    const lk_status status = lk_input_claim(err);
    return status != LK_OK ? status
                           : lk_fd_read(out, STDIN_FILENO, lk_input_name(path), limit, err);
}

lk_status lk_input_text(lk_buf *out, const char *path, size_t limit, unsigned options,
                        lk_error *err)
{
    lk_buf bytes = {0};
    lk_status status = lk_input_bytes(&bytes, path, limit, err);
    if (status == LK_OK) {
        status = lk_text_decode(out, lk_buf_text(&bytes), bytes.length, options, err);
        if (status != LK_OK) {
            lk_error_prefix(err, "%s", lk_text_brief(lk_input_name(path)).text);
        }
    }
    lk_buf_free(&bytes);
    return status;
}
