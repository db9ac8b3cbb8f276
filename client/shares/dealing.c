#include "client/shares/dealing.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/bigfile/pipeline.h"
#include "client/cli/input.h"
#include "client/cli/prompt.h"
#include "client/shares/deal_flags.h"
#include "client/shares/quorum.h"
#include "core/base/memory.h"

enum {
    CARD_FILE_BYTES = 4096
};

const lk_flag lk_dealing_flags[] = {
    {"out", "DIR", .help = "Write DIR/HOLDER.share for each holder", .letter = 'o',
     .required = true},
    {"in", "FILE", .help = "Read the secret from FILE, of any size, instead of standard input"},
    {"generate", "BYTES", .help = "Deal a new random key of so many bytes instead"},
    {"key-out", "FILE", .help = "With --generate: also write the key to a new, private file"},
    {0},
};

static lk_status read_flags(lk_dealing *dealing, lk_error *err)
{
    const lk_args *args = dealing->args;
    lk_deal_request *request = &dealing->request;
    request->online_only = lk_flag_given(args, "online-only") || request->delay > 0;
    if (lk_flag_given(args, "key-out") && !lk_flag_given(args, "generate")) {
        return LK_FAIL(err, LK_E_USAGE, "--key-out needs --generate BYTES");
    }
    LK_TRY(lk_flags_exclude(args, "in", "generate", err));
    LK_TRY(
        lk_flag_number(args, "generate", LK_MIN_GENERATED, LK_MAX_SECRET, &request->generate, err));
    LK_TRY(lk_design_flags_read(request, args, err));
    return lk_delivery_flags_read(request, args, err);
}

/* On the generous side: it only decides how much disk to claim for a moment. */
static size_t estimate_share(const lk_description *description)
{
    const lk_access *access = &description->access;
    size_t bytes = 4096 + 24 * (size_t)description->theta.n + 100 * access->holder_count;
    for (size_t part = 0; part < access->part_count; part++) {
        bytes += 160 + 24 * description->shapes[part].orbit_count +
                 6 * lk_bits_count(access->parts[part].bits, LK_HOLDER_WORDS);
    }
    for (size_t slot = 0; slot < access->slot_count; slot++) {
        bytes += 200 + 6 * lk_bits_count(access->slots[slot].bits, LK_PART_WORDS);
    }
    return bytes;
}

lk_status lk_dealing_prepare(lk_dealing *dealing, const lk_args *args, lk_error *err)
{
    dealing->args = args;
    LK_TRY(read_flags(dealing, err));
    /* Plan first: the secret may come from a pipe or a person, and can be asked for only once. */
    return lk_dealing_plan(dealing, err);
}

lk_status lk_dealing_plan(lk_dealing *dealing, lk_error *err)
{
    const lk_args *args = dealing->args;
    LK_TRY(lk_plan_make(&dealing->trial, &dealing->request, err));
    const lk_description *description = &dealing->trial.design.description;
    LK_TRY(lk_quorum_words(&dealing->quorum, dealing->request.policy, description, err));
    dealing->share_bytes = estimate_share(description);
    LK_TRY(lk_handout_plan(&dealing->handout, lk_flag_text(args, "out"), &dealing->request,
                           description->access.holders, description->access.holder_count, err));
    const char *key_out = lk_flag_text(args, "key-out");
    if (key_out == NULL) {
        return LK_OK;
    }
    LK_TRY(lk_batch_add(&dealing->handout.batch, key_out, &dealing->key_out, err));
    return lk_batch_reserve(dealing->key_out, dealing->request.generate, err);
}

/* The input's own name with ".age", unless a manifest cannot carry it. */
static char *name_big_file(const char *input)
{
    const char *slash = strrchr(input, '/');
    char name[LK_MAX_FILE_NAME + 1];
    const int length = snprintf(name, sizeof name, "%s.age", slash == NULL ? input : slash + 1);
    const bool usable = strcmp(input, "-") != 0 && strncmp(input, "/dev/", strlen("/dev/")) != 0 &&
                        length < (int)sizeof name &&
                        lk_manifest_check_texts(NULL, name, NULL) == LK_OK;
    return lk_strdup(usable ? name : "secret.age");
}

static lk_status encrypt_big_file(lk_dealing *dealing, lk_source source, const char *input,
                                  lk_error *err)
{
    lk_deal_request *request = &dealing->request;
    request->file = name_big_file(input);
    if (request->file == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_path path;
    LK_TRY(lk_path_join(&path, dealing->handout.folder, request->file, err));
    LK_TRY(lk_batch_add(&dealing->handout.batch, path.text, &dealing->big_file, err));
    return lk_pipeline_encrypt(dealing->big_file, source, &request->secret, err);
}

static bool has_changed(int fd, const struct stat *before)
{
    struct stat now;
    return fstat(fd, &now) == 0 &&
           (now.st_size != before->st_size || now.st_mtim.tv_sec != before->st_mtim.tv_sec ||
            now.st_mtim.tv_nsec != before->st_mtim.tv_nsec);
}

static lk_status read_stream(lk_dealing *dealing, int fd, const char *input, lk_error *err)
{
    LK_AUTO_FREE uint8_t *head = NULL;
    LK_TRY(LK_NEW(head, LK_MAX_SECRET + 1, err));
    struct stat before;
    const bool is_file = fstat(fd, &before) == 0 && S_ISREG(before.st_mode);
    lk_source source = {.fd = fd, .name = lk_input_name(input), .head = head};
    LK_TRY(lk_fd_fill(fd, source.name, head, LK_MAX_SECRET + 1, &source.head_length, err));
    if (source.head_length > LK_MAX_SECRET) {
        LK_TRY(encrypt_big_file(dealing, source, input, err));
    } else {
        lk_buf_add(&dealing->request.secret, head, source.head_length);
        LK_TRY(lk_buf_check(&dealing->request.secret, err));
    }
    if (is_file && has_changed(fd, &before)) {
        return LK_FAIL(err, LK_E_IO,
                       "%s changed while it was read, so nothing was dealt. Try again when nothing "
                       "is writing to it.",
                       source.name);
    }
    return LK_OK;
}

static lk_status read_secret(lk_dealing *dealing, const char *input, lk_error *err)
{
    if (strcmp(input, "-") == 0) {
        LK_TRY(lk_input_claim(err));
        return isatty(STDIN_FILENO) ? lk_prompt_secret(&dealing->request.secret, LK_MAX_SECRET, err)
                                    : read_stream(dealing, STDIN_FILENO, input, err);
    }
    const int fd = open(input, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0) {
        return lk_file_failure("read", input, err);
    }
    const lk_status status = read_stream(dealing, fd, input, err);
    close(fd);
    return status;
}

/* Base64 in lines takes about 4/3 of the room, and encryption adds a second layer. */
static lk_status reserve_room(const lk_dealing *dealing, size_t secret_length, lk_error *err)
{
    const lk_handout *handout = &dealing->handout;
    size_t room = dealing->share_bytes + secret_length * 3 / 2;
    room += handout->encrypted ? room / 2 : 0;
    if (handout->kit != NULL) {
        LK_TRY(lk_batch_reserve(handout->kit, room + handout->count * dealing->share_bytes, err));
        room = CARD_FILE_BYTES;
    }
    for (size_t i = 0; i < handout->count; i++) {
        if (handout->files[i].draft != NULL) {
            LK_TRY(lk_batch_reserve(handout->files[i].draft, room, err));
        }
    }
    return LK_OK;
}

lk_status lk_dealing_take_secret(lk_dealing *dealing, lk_error *err)
{
    const lk_deal_request *request = &dealing->request;
    const char *named = lk_flag_text(dealing->args, "in");
    const char *input = named == NULL ? "-" : named;
    if (request->generate == 0) {
        LK_TRY(read_secret(dealing, input, err));
    }
    const size_t length = request->generate + request->secret.length;
    if (length == 0) {
        return LK_FAIL(err, LK_E_INPUT, "the secret is empty: nothing came from %s",
                       lk_input_name(input));
    }
    return reserve_room(dealing, length, err);
}

lk_status lk_dealing_commit(lk_dealing *dealing, const lk_buf *generated, lk_error *err)
{
    if (dealing->key_out != NULL) {
        if (generated->length != dealing->request.generate) {
            return LK_FAIL(err, LK_E_INPUT, "the dealer did not send the key that it made");
        }
        LK_TRY(lk_batch_fill(dealing->key_out, generated->data, generated->length, err));
    }
    return lk_handout_commit(&dealing->handout, err);
}

lk_status lk_dealing_write(lk_dealing *dealing, const lk_deal *deal, lk_error *err)
{
    for (size_t i = 0; i < deal->share_count; i++) {
        const lk_issued_share *share = &deal->shares[i];
        LK_TRY(lk_handout_fill(&dealing->handout, share->holder.text, lk_buf_text(&share->text),
                               share->text.length, err));
    }
    LK_TRY(lk_handout_fill_kit(&dealing->handout, lk_buf_text(&deal->kit), err));
    return lk_dealing_commit(dealing, &deal->generated, err);
}

lk_status lk_dealing_split(lk_deal_id *id, lk_dealing *dealing, const lk_deal_id *replaces,
                           lk_error *err)
{
    LK_AUTO(lk_deal) deal = {0};
    LK_TRY(lk_deal_make(&deal, &dealing->request, NULL, replaces, err));
    LK_TRY(lk_dealing_write(dealing, &deal, err));
    *id = deal.manifest.deal;
    return LK_OK;
}

void lk_dealing_free(lk_dealing *dealing)
{
    lk_handout_free(&dealing->handout);
    lk_deal_request_free(&dealing->request);
    lk_buf_free(&dealing->quorum);
    lk_plan_free(&dealing->trial);
}
