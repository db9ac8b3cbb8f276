#include <string.h>
#include <sys/stat.h>

#include "client/shares/registering.h"
#include "host/cli/output.h"
#include "host/files.h"

enum {
    MAX_REGISTRATION = 100 * 1024 * 1024
};

static lk_status read_body(json_t **body, const char *path, lk_error *err)
{
    if (!lk_path_exists(path)) {
        return LK_FAIL(err, LK_E_IO,
                       "there is no %s. It is removed once the dealer has the deal, which "
                       "'latinkey list' then shows.",
                       path);
    }
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_file_read(&bytes, path, MAX_REGISTRATION, err));
    const lk_status status = lk_json_load_saved(body, lk_buf_text(&bytes), bytes.length, err);
    if (status == LK_E_INPUT) {
        lk_error_prefix(err, "%s is no intact " LK_REGISTRATION_FILE, path);
    }
    return status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *path = args->operands[0];
    lk_path inside;
    struct stat about;
    if (stat(path, &about) == 0 && S_ISDIR(about.st_mode)) {
        LK_TRY(lk_path_join(&inside, path, LK_REGISTRATION_FILE, err));
        path = inside.text;
    }
    json_auto_t *body = NULL;
    json_auto_t *answer = NULL;
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_TRY(read_body(&body, path, err));
    LK_TRY(lk_remote_open(&dealer, args, err));
    LK_TRY(lk_register(&answer, dealer, body, path, err));
    if (args->json) {
        return lk_print_json(answer, err);
    }
    const char *id = lk_member_text(answer, "id");
    lk_say("The dealer has the deal. Hand out the shares now.");
    if (strcmp(lk_member_text(answer, "state"), "pending") == 0) {
        lk_say("The old deal stays in force until this one has passed a drill: latinkey ceremony "
               "open %s --drill --out drill.txt",
               id);
    }
    return lk_print_line(err, "%s", id);
}

const lk_command lk_command_register = {
    .name = "register",
    .summary = "Finish a blind deal that its dealer did not confirm",
    .section = LK_SECTION_DEALER,
    .description =
        "'latinkey deal --blind' and a blind rotation write the shares first, and then register "
        "the deal. If that fails, they leave " LK_REGISTRATION_FILE " beside the shares. This "
        "sends that file, and removes it once the dealer has the deal. It does no harm if the "
        "dealer had it already.",
    .operands = "FILE|DIR",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {lk_profile_flags},
    .examples = LK_EXAMPLES({"When the dealer is back", "latinkey register shares"}),
    .run = run,
};
