#include "host/hints.h"

const lk_hints lk_command_hints = {
    .without_key = "it is encrypted to its holder. Pass their key with --identity FILE, or decrypt "
                   "it with `age -d` first",
    .give_key = "pass --identity FILE",
    .choose_deal = "choose one deal with --deal ID",
    .unopened = "Pass --identity FILE, leave out the encrypted files, or name the deal with --deal "
                "ID.",
    .through_dealer =
        "Use `latinkey reconstruct` or a ceremony, or add the file from `latinkeyd export-sealed`.",
};
