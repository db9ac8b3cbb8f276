/* latinkey-recover: `latinkey combine` alone, linked statically, to be stored with the shares. */
#include <stdlib.h>
#include <sys/mman.h>

#include "client/shares/recover_program.h"

enum {
    PAGE_BYTES = 4096,
    USUAL_HEAP_BYTES = 96 * 1024
};

/* The build makes it with client/manual/recover_page.c. */
extern const char lk_recover_man_page[];

static void add_man_page(lk_buf *out, const lk_command *const *path, size_t depth)
{
    (void)path;
    (void)depth;
    lk_buf_add_text(out, lk_recover_man_page);
}

/* Page faults are much of a recovery's time, and one call is cheaper. It may fail to no harm. */
static void map_heap(void)
{
#ifdef MADV_POPULATE_WRITE
    void *heap = aligned_alloc(PAGE_BYTES, USUAL_HEAP_BYTES);
    if (heap != NULL) {
        madvise(heap, USUAL_HEAP_BYTES, MADV_POPULATE_WRITE);
    }
    free(heap);
#endif
}

int main(int argc, char **argv)
{
    map_heap();
    const lk_command program = lk_recover_program();
    return lk_cli_main(&program, add_man_page, argc, argv);
}
