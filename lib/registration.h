/* A registration: all that a dealer gets of a blind deal. It holds no share and no secret. */
#ifndef LK_LIB_REGISTRATION_H
#define LK_LIB_REGISTRATION_H

#include "lib/deal.h"

/* The body of POST /v1/registrations, or NULL when out of memory. */
json_t *lk_registration_json(const lk_deal *deal, const lk_recipients *recipients, bool key_shown);

/* Start from {0}, and free it even on failure. */
typedef struct {
    lk_deal deal;       /* its shares have a name, a possession key and an entry, but no text */
    json_t *recipients; /* borrowed, or NULL. Nothing proves it */
} lk_registration;

/* Checks all that can be checked without a share. LK_E_INPUT names the fault. */
LK_MUST lk_status lk_registration_read(lk_registration *registration, json_t *body, lk_error *err);
void lk_registration_free(lk_registration *registration);

#endif
