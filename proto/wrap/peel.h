/*
 * Takes text out of its wrappers: mail, markup, RTF, escapes, base64 and the furniture of pages.
 * Each is recognised by its look, so every layer is only a proposal. docs/inputs.md has the list.
 */
#ifndef LK_PROTO_WRAP_PEEL_H
#define LK_PROTO_WRAP_PEEL_H

#include "core/base/buffer.h"

/* All the layers of a file together get LK_PEEL_FACTOR times its size, within the two bounds. */
enum {
    LK_PEEL_DEPTH = 24,
    LK_PEEL_FACTOR = 12,
    LK_PEEL_LEAST = 1024 * 1024,
    LK_PEEL_MOST = 256 * 1024 * 1024
};

typedef enum {
    LK_LAYER_CORE,    /* nothing was found inside it */
    LK_LAYER_WRAPPER, /* what was found inside it has been visited */
    LK_LAYER_GUESS    /* the core before it, without lines that seem to be a page's */
} lk_layer_role;

/* Secret, and wiped when the visit ends. It may be binary, as an attachment can be. */
typedef struct {
    const uint8_t *bytes;
    size_t length;
    lk_layer_role role;
    size_t depth;    /* 0 for the file itself */
    bool as_written; /* only blocks as latinkey writes them, after its own few lines of prose */
} lk_layer;

typedef lk_status lk_layer_visitor(void *context, const lk_layer *layer, lk_error *err);

/*
 * Visits each layer, the inner before the outer, and always the file itself. Past a limit it goes
 * no deeper, and `*excess` (if given) gets LK_E_LIMIT and words. Fails for memory, or as `visit`.
 */
LK_MUST lk_status lk_peel(const void *bytes, size_t length, lk_layer_visitor *visit, void *context,
                          lk_error *excess, lk_error *err);

/* As lk_armor_normalise, for all the layers in a row. A block may come damaged and also whole. */
LK_MUST lk_status lk_peel_normalise(lk_buf *normal, const void *bytes, size_t length,
                                    lk_error *err);

#endif
