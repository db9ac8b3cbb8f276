/* latinkey-recover: `latinkey combine` alone, linked statically, to be stored with the shares. */
#include "client/shares/recover_program.h"

/* The build makes it with client/manual/recover_page.c. */
extern const char lk_recover_man_page[];

static void add_man_page(lk_buf *out, const lk_command *const *path, size_t depth)
{
    (void)path;
    (void)depth;
    lk_buf_add_text(out, lk_recover_man_page);
}

int main(int argc, char **argv)
{
    const lk_command program = lk_recover_program();
    return lk_cli_main(&program, add_man_page, argc, argv);
}
