#include <string.h>

#include "client/ceremony/reach.h"
#include "client/cli/input.h"
#include "client/holder/holder.h"
#include "client/unpack/carried.h"
#include "host/cli/output.h"
#include "lib/reply.h"

static lk_status deliver(const lk_args *args, const lk_veto *veto, const char *url, const char *pin,
                         lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    lk_veto_write(&text, veto);
    LK_TRY(lk_buf_check(&text, err));
    json_auto_t *body = json_pack("{s:s}", "veto", lk_buf_text(&text));
    json_auto_t *answer = NULL;
    const char *id = veto->by.ceremony.text;
    const lk_call request = {.path = "/v1/ceremonies/{}/veto", .ids = {id}, .body = body};
    LK_TRY(body == NULL
               ? LK_NO_MEMORY(err)
               : lk_deliver_statement(&answer, &request, url, pin, &veto->by, &veto->dealer, err));
    if (args->json) {
        return lk_print_json(answer, err);
    }
    return strcmp(lk_member_text(answer, "outcome"), "vetoed") == 0
               ? lk_print_line(err, "Ceremony %s is vetoed by %s.", id, veto->by.holder.text)
               : lk_print_line(err, "Ceremony %s was already vetoed.", id);
}

static lk_status carry(const lk_args *args, const lk_ceremony_id *named, lk_error *err)
{
    const char *path = lk_flag_text(args, "reply");
    LK_AUTO(lk_buf) file = {0};
    LK_AUTO(lk_veto) veto = {0};
    LK_TRY(lk_courier_check(args, 1, err));
    if (!lk_flag_given(args, "url")) {
        return LK_FAIL(err, LK_E_USAGE, "--reply needs the dealer's address, with --url URL");
    }
    LK_TRY(lk_input_carried(&file, path, LK_MAX_CARRIED_FILE, err));
    LK_TRY(lk_input_blame(lk_veto_read(&veto, lk_buf_text(&file), file.length, err), path, err));
    if (named->text[0] != '\0' && strcmp(named->text, veto.by.ceremony.text) != 0) {
        return LK_FAIL(err, LK_E_INPUT, "nothing was sent: that file vetoes ceremony %s",
                       veto.by.ceremony.text);
    }
    return deliver(args, &veto, lk_flag_text(args, "url"), NULL, err);
}

static lk_status object(const lk_args *args, const lk_ceremony_id *ceremony, lk_error *err)
{
    const char *url = lk_flag_text(args, "url");
    if (url == NULL && !lk_flag_given(args, "out") && !lk_flag_given(args, "invitation")) {
        return LK_FAIL(err, LK_E_USAGE,
                       "give the dealer's address with --url URL, or write a file with --out FILE");
    }
    lk_args shares = *args;
    shares.operands++;
    shares.operand_count--;
    LK_AUTO(lk_holder) holder = {0};
    LK_AUTO(lk_veto) veto = {0};
    LK_TRY(lk_holder_open(&holder, &shares, err));
    LK_TRY(lk_veto_make(&veto, ceremony, holder.manifest, holder.share, err));
    if (!lk_flag_given(args, "out")) {
        return deliver(args, &veto, url != NULL ? url : holder.invitation.url,
                       holder.manifest->blind ? NULL : holder.invitation.pin, err);
    }
    LK_AUTO(lk_buf) text = {0};
    lk_veto_write(&text, &veto);
    return lk_holder_save(&holder, &text, "veto", ceremony, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_ceremony_id ceremony = {0};
    if (args->operand_count > 0) {
        LK_TRY(lk_ceremony_id_parse(&ceremony, args->operands[0], err));
    } else if (!lk_flag_given(args, "reply")) {
        return LK_FAIL(err, LK_E_USAGE, "name the ceremony by its id, and then your share");
    }
    if (lk_flag_given(args, "url")) {
        LK_TRY(lk_url_check(lk_flag_text(args, "url"), err));
    }
    return lk_flag_given(args, "reply") ? carry(args, &ceremony, err)
                                        : object(args, &ceremony, err);
}

static const lk_flag flags[] = {
    {"url", "URL", .help = "The dealer's address"},
    {"invitation", "FILE", .help = "Take the address from this, and fetch the kit if it is needed"},
    {"out", "FILE", .help = "Write the veto to this file, and use no network", .letter = 'o'},
    {"reply", "FILE", .help = "Deliver a veto that --out wrote; it needs no share"},
    {0},
};

const lk_command lk_command_veto = {
    .name = "veto",
    .summary = "Stop a ceremony before its delay runs out",
    .description =
        "Any holder of a deal with a delay can stop its recovery, rotation or appointment, from "
        "the opening until the result is released. It needs no invitation and no profile.\n"
        "Your share signs the veto and is not sent. Only the dealer's signed receipt counts as an "
        "answer.",
    .section = LK_SECTION_CEREMONY,
    .operands = "CEREMONY [SHARE | CARD [KIT]]",
    .max_operands = LK_MANY,
    .flags = {flags, lk_identity_flags},
    .examples = LK_EXAMPLES(
        {"Stop a ceremony", "latinkey veto CEREMONY --url https://dealer.example:7443 ann.share"},
        {"On a machine with no network", "latinkey veto CEREMONY ann.share --out ann.veto"},
        {"Deliver that veto", "latinkey veto --url https://dealer.example:7443 --reply ann.veto"}),
    .run = run,
};
