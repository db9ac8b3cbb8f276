#include "client/ceremony/screen.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include "host/cli/output.h"
#include "proto/text/timestamp.h"

size_t lk_screen_columns(int fd)
{
    struct winsize size = {0};
    const bool known = ioctl(fd, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return known && size.ws_col < LK_USUAL_COLUMNS ? size.ws_col : LK_USUAL_COLUMNS;
}

void lk_warn_of_clocks(const char *act, int64_t dealer_time)
{
    lk_warn("the dealer %s at %s by its clock, but this machine's clock says %s. One of them is "
            "wrong, so the deadline may come sooner or later than it seems",
            act, lk_time_text(dealer_time).text, lk_time_text(lk_time_now()).text);
}
