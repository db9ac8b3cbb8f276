/* A tool of the build: latinkey-recover with the man-page writer, which the real one leaves out. */
#include "client/shares/recover_program.h"
#include "host/cli/man.h"

int main(int argc, char **argv)
{
    const lk_command program = lk_recover_program();
    return lk_cli_main(&program, lk_man_page_add, argc, argv);
}
