/*
 * What the script may call; web/library.js is the other side. An argument goes into the room that
 * lk_page_input gives. Each call wipes that, and leaves its result in the output: or, if it returns
 * a failure, the message.
 */
#ifndef LK_PAGE_EXPORTS_H
#define LK_PAGE_EXPORTS_H

#include "core/base/buffer.h"

#ifdef __wasm__
#define LK_EXPORT(name) __attribute__((export_name(#name))) lk_page_##name
#else
#define LK_EXPORT(name) lk_page_##name
#endif

uint8_t *LK_EXPORT(input)(size_t length);
const char *LK_EXPORT(output)(void);
size_t LK_EXPORT(output_length)(void);
void LK_EXPORT(wipe_output)(void);

lk_status LK_EXPORT(start)(void);

/* From the start of a file: gives "picture" or nothing. */
lk_status LK_EXPORT(sniff)(void);

/* The input is a name, a NUL and the bytes. Call settle after these three. */
lk_status LK_EXPORT(add)(bool partial);
lk_status LK_EXPORT(remove)(size_t index);
lk_status LK_EXPORT(passphrase)(void);

/* Gives the State of web/types.d.ts, which holds no secret. */
lk_status LK_EXPORT(settle)(void);
lk_status LK_EXPORT(secret)(void);

/* Opens whole chunks of the big file, from this one on. */
lk_status LK_EXPORT(chunks)(uint32_t first, bool to_the_end);

/* As in answer.h. */
lk_status LK_EXPORT(terms)(void);
lk_status LK_EXPORT(reply)(void);
lk_status LK_EXPORT(veto)(void);

#endif
