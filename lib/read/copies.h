/* One share may be seen in several layers of its file. This chooses the copy to speak of. */
#ifndef LK_LIB_READ_COPIES_H
#define LK_LIB_READ_COPIES_H

#include "lib/read/judge.h"

/* Whether input `index` needs no note, because another layer tells more. It changes no count. */
bool lk_is_mere_copy(const lk_share_inputs *inputs, const lk_verified *verified,
                     const lk_note_kind *findings, size_t index);

#endif
