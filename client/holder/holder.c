#include "client/holder/holder.h"

#include <string.h>

#include "client/ceremony/invited_kit.h"
#include "client/cli/input.h"
#include "client/unpack/carried.h"
#include "host/cli/output.h"
#include "proto/text/text.h"

bool lk_holder_by_card(const lk_holder *holder)
{
    return lk_pool_card(holder->gathering.pool, holder->share) != NULL;
}

bool lk_holder_dealer_is_unproven(const lk_holder *holder)
{
    return holder->fetched && !lk_holder_by_card(holder);
}

const char *lk_holder_share_name(const lk_holder *holder)
{
    const lk_args *args = holder->args;
    return args->operand_count == 1 ? lk_input_name(args->operands[0]) : "your share";
}

static lk_status fetch_kit(lk_buf *kit, void *context, lk_error *err)
{
    lk_holder *holder = context;
    const lk_status status =
        lk_invited_kit_fetch(kit, &holder->invitation_file, lk_flag_text(holder->args, "url"), err);
    if (status != LK_OK) {
        lk_error_prefix(err, "cannot fetch the kit");
    }
    holder->fetched = status == LK_OK;
    return status;
}

static lk_status demand_kit(lk_buf *kit, void *context, lk_error *err)
{
    const lk_holder *holder = context;
    (void)kit;
    return LK_FAIL(err, LK_E_DECRYPT, "your card or key needs the deal's kit: name that file too%s",
                   lk_flag_given(holder->args, "out")
                       ? ". With --out it is not fetched, since nothing uses the network"
                       : ", or fetch it with --invitation FILE");
}

static lk_status open_share(lk_holder *holder, lk_error *err)
{
    const bool may_fetch =
        lk_flag_given(holder->args, "invitation") && !lk_flag_given(holder->args, "out");
    holder->gathering.fetch_kit = may_fetch ? fetch_kit : demand_kit;
    holder->gathering.context = holder;
    const lk_status status = lk_gather_one(&holder->gathering, holder->args, err);
    /* A note on a key names another cause, such as an encrypted file that it does not open. */
    const bool by_key = holder->fetched && status == LK_E_DECRYPT &&
                        lk_pool_verdict(holder->gathering.pool)->note_count == 0;
    if (!by_key && !(holder->fetched && status == LK_E_FOREIGN_SHARE)) {
        return status;
    }
    const char *thing = by_key ? "key" : "card";
    return LK_FAIL(err, status,
                   "your %s opens no share in the dealer's kit, and was not sent. Unless a warning "
                   "above says why, your share was revoked or is missing there, or the %s is not "
                   "for the deal of this "
                   "invitation. Keep it, and ask the operator",
                   thing, thing);
}

static lk_status read_invitation(lk_holder *holder, const char *path, lk_error *err)
{
    const lk_buf *bytes = &holder->invitation_file;
    const lk_status status = lk_invitation_read(&holder->invitation, lk_buf_text(bytes),
                                                bytes->length, holder->manifest, err);
    if (status == LK_E_FOREIGN_SHARE) {
        lk_error_prefix(err, "%s was not sent", lk_holder_share_name(holder));
    } else if (status != LK_OK) {
        lk_error_prefix(err, "nothing was sent: %s", lk_text_brief(lk_input_name(path)).text);
    }
    return status;
}

static lk_status open_output(lk_holder *holder, lk_error *err)
{
    const char *out = lk_flag_text(holder->args, "out");
    if (out == NULL) {
        return LK_OK;
    }
    if (lk_flag_given(holder->args, "url")) {
        return LK_FAIL(err, LK_E_USAGE, "--out sends nothing, so it takes no --url");
    }
    if (strcmp(out, "-") != 0) {
        return lk_draft_open(&holder->out, out, err);
    }
    return holder->args->json ? LK_FAIL(err, LK_E_USAGE, "with --json, --out must name a file")
                              : LK_OK;
}

lk_status lk_holder_open(lk_holder *holder, const lk_args *args, lk_error *err)
{
    holder->args = args;
    const char *path = lk_flag_text(args, "invitation");
    LK_TRY(open_output(holder, err));
    if (path != NULL) {
        LK_TRY(lk_input_carried(&holder->invitation_file, path, LK_MAX_CARRIED_FILE, err));
    }
    LK_TRY(open_share(holder, err));
    holder->manifest = lk_pool_verdict(holder->gathering.pool)->manifest;
    holder->share = lk_pool_verdict(holder->gathering.pool)->shares[0];
    return path != NULL ? read_invitation(holder, path, err) : LK_OK;
}

lk_status lk_holder_save(lk_holder *holder, const lk_buf *text, const char *what,
                         const lk_ceremony_id *ceremony, lk_error *err)
{
    const char *path = lk_flag_text(holder->args, "out");
    const char *name = holder->share->holder.text;
    LK_TRY(lk_buf_check(text, err));
    if (!holder->out.open) {
        return lk_print(text, err);
    }
    LK_TRY(lk_fd_write(holder->out.fd, path, text->data, text->length, err));
    LK_TRY(lk_draft_commit(&holder->out, err));
    if (holder->args->json) {
        json_auto_t *result = json_pack("{s:s, s:s, s:o, s:b}", "ceremony", ceremony->text,
                                        "holder", name, "file", lk_json_text(path), "sent", 0);
        return lk_print_json(result, err);
    }
    LK_TRY(lk_print_line(err, "Wrote the %s of %s to %s.", what, name, path));
    lk_say("Nothing was sent. It counts only once somebody delivers it, as its first lines say.");
    return LK_OK;
}

lk_status lk_courier_check(const lk_args *args, size_t operands, lk_error *err)
{
    if (args->operand_count > operands || lk_flag_given(args, "identity") ||
        lk_flag_given(args, "out") || lk_flag_given(args, "recipient")) {
        return LK_FAIL(err, LK_E_USAGE,
                       "--reply delivers a finished file, so it takes no share, key or --out");
    }
    return LK_OK;
}

void lk_holder_free(lk_holder *holder)
{
    lk_draft_discard(&holder->out);
    lk_invitation_free(&holder->invitation);
    lk_buf_free(&holder->invitation_file);
    lk_gathering_free(&holder->gathering);
}
