/* What must be undone if a signal, such as Ctrl-C, ends the program. For the main thread only. */
#ifndef LK_CLI_INTERRUPT_H
#define LK_CLI_INTERRUPT_H

#include <signal.h>

/* `undo` runs in a signal handler, the latest first. */
typedef struct lk_undo {
    void (*undo)(void *context);
    void *context;
    struct lk_undo *next;
} lk_undo;

/* `entry` must stay where it is until it is removed. Removing one that is not there is harmless. */
void lk_undo_add(lk_undo *entry);
void lk_undo_remove(lk_undo *entry);

/* Delays those signals, around a step that must not be left half done. */
void lk_interrupts_hold(sigset_t *saved);
void lk_interrupts_release(const sigset_t *saved);

#endif
