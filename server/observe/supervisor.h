/* The readiness message of systemd's Type=notify, so that `systemctl start` waits for the dealer.
 */
#ifndef LK_SERVER_OBSERVE_SUPERVISOR_H
#define LK_SERVER_OBSERVE_SUPERVISOR_H

/* Does nothing unless NOTIFY_SOCKET is set. A failure is logged. */
void lk_supervisor_ready(void);

#endif
