#include <string.h>

#include "client/cli/input.h"
#include "client/keys/public_keys.h"
#include "client/shares/deal_flags.h"
#include "client/shares/recipient_list.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "proto/share/manifest.h"

const lk_flag lk_delivery_flags[] = {
    {"label", "TEXT", .help = "Say what the secret is for; every share shows it"},
    {"recipient", "NAME=KEY",
     .help = "Encrypt NAME's share to an age or SSH key, or to a file of age, SSH or OpenPGP "
             "keys; repeat for every holder, and for a spare key",
     .letter = 'r', .repeats = true},
    {"recipients", "FILE", .help = "Read those from FILE: a name and a key on each line",
     .letter = 'R'},
    {"partly-sealed", .help = "Let holders without a recipient get their shares unencrypted"},
    {"cards",
     .help = "Write one public kit, and a 40-character card for each holder without a recipient"},
    {0},
};

/* Usually a slip of copy and paste, which leaves one holder with two shares and one with none. */
static void warn_of_shared_keys(const lk_deal_request *request)
{
    const lk_recipient *all = request->recipients.items;
    for (size_t i = 0; i < request->recipients.count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (strcmp(all[i].text, all[j].text) == 0) {
                lk_warn("%s and %s have the same recipient, so one key opens both shares",
                        all[j].holder.text, all[i].holder.text);
                break;
            }
        }
    }
}

lk_status lk_delivery_flags_read(lk_deal_request *request, const lk_args *args, lk_error *err)
{
    const char *label = lk_flag_text(args, "label");
    LK_TRY(lk_manifest_check_texts(label, NULL, err));
    if (!lk_text_keep(&request->label, label)) {
        return LK_NO_MEMORY(err);
    }
    request->cards = lk_flag_given(args, "cards");
    request->partly_sealed = lk_flag_given(args, "partly-sealed");
    lk_public_keys_allow(&request->recipients);
    const char *pair = NULL;
    for (size_t i = 0; (pair = lk_flag_text_at(args, "recipient", i)) != NULL; i++) {
        LK_TRY(lk_input_blame(lk_recipient_pair_read(request, pair, err), "--recipient", err));
    }
    if (lk_flag_given(args, "recipients")) {
        LK_TRY(lk_recipient_list_read(request, lk_flag_text(args, "recipients"), err));
    }
    if (request->partly_sealed && request->recipients.count == 0) {
        return LK_FAIL(err, LK_E_USAGE, "--partly-sealed needs --recipient or --recipients");
    }
    warn_of_shared_keys(request);
    return lk_public_keys_try(&request->recipients, err);
}
