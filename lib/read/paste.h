/* Where one pasted share ends. */
#ifndef LK_LIB_READ_PASTE_H
#define LK_LIB_READ_PASTE_H

#include <stdbool.h>
#include <stddef.h>

/* For a prompt: whether the text pasted so far has reached the end of a share, kit or card. */
bool lk_paste_is_whole(const void *bytes, size_t length);

#endif
