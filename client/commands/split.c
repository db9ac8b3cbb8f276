#include "client/shares/deal_flags.h"
#include "client/shares/dealing.h"

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_dealing) dealing = {0};
    lk_deal_id id;
    LK_TRY(lk_dealing_prepare(&dealing, args, err));
    LK_TRY(lk_dealing_take_secret(&dealing, err));
    LK_TRY(lk_dealing_split(&id, &dealing, NULL, err));
    return lk_dealing_report(&dealing, &id, err);
}

const lk_command lk_command_split = {
    .name = "split",
    .summary = "Split a secret into share files",
    .section = LK_SECTION_OFFLINE,
    .description =
        "Reads the exact bytes of the secret, writes a share file for each holder, and prints the "
        "deal's id. At a terminal it asks for the secret twice, without showing it. Either every "
        "share is written or none is, and no file is ever replaced.\n"
        "A secret of more than 64 KiB is encrypted into an age file beside the shares, and the "
        "shares hold its key.",
    .flags = {lk_dealing_flags, lk_design_flags, lk_delivery_flags},
    .examples = LK_EXAMPLES(
        {"The director, with Ann or Cat, and with Bob or Dan",
         "latinkey split --policy 'director and (ann or cat) and (bob or dan)' \\\n"
         "      --out shares < root.key"},
        {"Any 3 of 5, for a file of any size",
         "latinkey split --threshold 3 --holders ann,bob,cat,dan,eve \\\n"
         "      --in backup.tar --out shares"},
        {"A card of 40 characters for each holder, and one public kit",
         "latinkey split --policy '2 of (ann, bob, cat)' --cards --out cards < root.key"},
        {"A new key that nobody sees, each share encrypted to its holder",
         "latinkey split --policy 'ann and bob' --generate 32 \\\n"
         "      --recipients keys.txt --out shares"}),
    .run = run,
};
