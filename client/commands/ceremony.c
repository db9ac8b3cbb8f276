#include "client/ceremony/commands.h"

const lk_command lk_command_ceremony = {
    .name = "ceremony",
    .summary = "Recover, appoint, rotate or drill, with holders who sit apart",
    .description = "An operator opens a ceremony and sends its invitation to the holders. Each "
                   "submits their share to the dealer, so that nobody sees another's. The result "
                   "is encrypted to one recipient. In a blind ceremony the shares are, and the "
                   "dealer sees none of them.",
    .section = LK_SECTION_CEREMONY,
    .examples = LK_EXAMPLES(
        {"Ask the holders for a recovery", "latinkey ceremony open DEAL --out invitation.txt"},
        {"Wait for them, and write the secret",
         "latinkey ceremony collect ID --identity invitation.txt.key --wait -o root.key"}),
    .subcommands = LK_SUBCOMMANDS(&lk_ceremony_open_command, &lk_ceremony_status_command,
                                  &lk_ceremony_list_command, &lk_ceremony_collect_command,
                                  &lk_ceremony_reject_command, &lk_ceremony_cancel_command),
};
