#include "client/cli/interrupt.h"

#include <stddef.h>

#include "core/base/status.h"

static const int endings[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

/* Changed only while the signals are held. */
static lk_undo *volatile latest;

static sigset_t ending_set(void)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < LK_COUNT(endings); i++) {
        sigaddset(&set, endings[i]);
    }
    return set;
}

/* Dying of the signal itself lets a calling shell stop its script too. */
static void undo_and_die(int number)
{
    for (const lk_undo *entry = latest; entry != NULL; entry = entry->next) {
        entry->undo(entry->context);
    }
    signal(number, SIG_DFL);
    raise(number);
}

void lk_interrupts_hold(sigset_t *saved)
{
    const sigset_t set = ending_set();
    pthread_sigmask(SIG_BLOCK, &set, saved);
}

void lk_interrupts_release(const sigset_t *saved)
{
    pthread_sigmask(SIG_SETMASK, saved, NULL);
}

void lk_undo_add(lk_undo *entry)
{
    sigset_t saved;
    lk_interrupts_hold(&saved);
    const struct sigaction action = {.sa_handler = undo_and_die, .sa_mask = ending_set()};
    for (size_t i = 0; i < LK_COUNT(endings) && latest == NULL; i++) {
        struct sigaction old;
        /* Under nohup a signal is ignored, and stays so. */
        if (sigaction(endings[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN) {
            sigaction(endings[i], &action, NULL);
        }
    }
    entry->next = latest;
    latest = entry;
    lk_interrupts_release(&saved);
}

void lk_undo_remove(lk_undo *entry)
{
    sigset_t saved;
    lk_interrupts_hold(&saved);
    lk_undo *volatile *link = &latest;
    while (*link != NULL && *link != entry) {
        link = &(*link)->next;
    }
    if (*link != NULL) {
        *link = entry->next;
    }
    lk_interrupts_release(&saved);
}
