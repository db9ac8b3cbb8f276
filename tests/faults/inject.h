/* Makes allocations and disk operations fail on demand. Only test programs link this. */
#ifndef LK_TESTS_FAULTS_INJECT_H
#define LK_TESTS_FAULTS_INJECT_H

#include <stdatomic.h>
#include <stdint.h>

typedef enum {
    FAULT_NONE,
    FAULT_MEMORY, /* an allocation of ours, jansson's included */
    FAULT_DISK    /* a write, sync, link, rename or mkdir, SQLite's included */
} fault_kind;

/* tests/e2e/faults.py has the same members. */
typedef struct {
    atomic_int_least64_t kind;
    atomic_int_least64_t first;  /* the steps from this one, counted from 1... */
    atomic_int_least64_t last;   /* ...to this one fail */
    atomic_int_least64_t steps;  /* of that kind, so far */
    atomic_int_least64_t blocks; /* allocated and not yet freed */
    atomic_int_least64_t seed;   /* unless 0, it and `draws` decide libsodium's random bytes */
    atomic_int_least64_t draws;
} fault_plan;

/* Shared with the test through the file $LK_FAULTS, if that is set. */
extern fault_plan *faults;

#endif
