/* One Latin square from each main class, generated row by row. */
#ifndef LK_STUDY_MAIN_CLASSES_H
#define LK_STUDY_MAIN_CLASSES_H

#include "core/latin/square_list.h"

enum {
    /* Order 8 has 283,657 main classes. */
    LK_MAX_CLASSES_ORDER = 7
};

/*
 * The squares are reduced (their first row and column count up) and sorted. nauty only tells
 * classes apart, so the list does not depend on its version. Free the list even on failure.
 */
LK_MUST lk_status lk_main_classes(lk_square_list *squares, size_t order, lk_error *err);

#endif
