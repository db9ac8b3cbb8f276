/* A committee's gate, as a manifest spells it. docs/formats.md gives the grammar. */
#ifndef LK_PROTO_SHARE_GATE_H
#define LK_PROTO_SHARE_GATE_H

#include "core/policy/access.h"

/*
 * Appends a tree such as "3(1*2,2-4,1(5,6))" to the members. Each holder's `part` is their index
 * until lk_access_add_point_parts. LK_E_SHARE if it is malformed or past a limit.
 */
LK_MUST lk_status lk_gate_read(lk_access *access, const char *text, lk_error *err);

/* Appends the text of a gate of a dealt access structure. */
void lk_gate_write(lk_buf *out, const lk_access *access, size_t gate);

#endif
