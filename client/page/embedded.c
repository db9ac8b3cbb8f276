#include "client/page/embedded.h"

#ifdef LK_PAGE_FILE
#define TEXT_OF(value) #value
#define TEXT(value) TEXT_OF(value)
/* The checksum makes a compiler cache see a new page. */
__asm__(".pushsection .rodata.lk_embedded_page, \"a\"\n"
        ".globl lk_embedded_page\n"
        ".hidden lk_embedded_page\n"
        "lk_embedded_page:\n"
        ".incbin \"" LK_PAGE_FILE "\"\n"
        ".byte 0\n"
        ".set .Lchecksum, " TEXT(LK_PAGE_SUM) "\n"
                                              ".popsection");
#else
const char lk_embedded_page[] = "";
#endif
