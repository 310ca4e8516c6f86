/* Reads the time, and sleeps. Thread-safe. */
#pragma once

/* Returns the time on the monotonic clock, which V4L2 also uses to stamp frames. */
double gn_now_s(void);

/* Returns at once unless `seconds` is positive. A signal may end the sleep early. */
void gn_sleep_s(double seconds);
