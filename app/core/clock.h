#pragma once

/* Seconds on the monotonic clock, which V4L2 stamps frames with too. */
double gn_now_s(void);

void gn_sleep_s(double seconds);
