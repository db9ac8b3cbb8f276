/* latinkey-recover: `latinkey combine` alone, linked statically, to be stored with the shares. */
#include "host/cli/command.h"

extern const lk_command lk_command_combine;

int main(int argc, char **argv)
{
    lk_command program = lk_command_combine;
    program.name = "latinkey-recover";
    program.flags[LK_FLAG_LISTS - 1] = lk_program_flags;
    program.examples =
        LK_EXAMPLES({"Recover into a private file",
                     "latinkey-recover director.share cat.share dan.share --out root.key"},
                    {"Paste the shares", "latinkey-recover --out root.key"});
    return lk_cli_main(&program, argc, argv);
}
