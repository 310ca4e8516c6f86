/* Extends cmocka with assertions for floats and errors, and with a scratch folder. Assert only on the test's
 * own thread. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "core/math/sampling.h"
#include "io/file.h"

/* Prints the message, and fails the current test. */
_Noreturn void stop_test(const char *file, int line, const char *format, ...) GN_PRINTF(3);

#define require(condition, ...) ((condition) ? (void)0 : stop_test(__FILE__, __LINE__, __VA_ARGS__))

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line);

/* These fail on NaN, which cmocka's own lets pass. */
#define assert_near(value, expected, tolerance) \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
#define assert_below(value, limit) \
    require((value) < (limit), "%s is %g, not below %g", #value, (double)(value), (double)(limit))
#define assert_above(value, limit) \
    require((value) > (limit), "%s is %g, not above %g", #value, (double)(value), (double)(limit))
#define assert_near3(value, expected, tolerance) \
    check_near(glms_vec3_distance(value, expected), 0, tolerance, #value " - " #expected, __FILE__, __LINE__)

/* Pass `&error` to the call that these check. assert_refused wants a failure whose message contains
 * `words`. */
extern gn_error error;
#define assert_ok(call) require(call, "%s: %s", #call, error.message)
#define assert_refused(call, words)                                            \
    (error.message[0] = '\0', require(!(call) && strstr(error.message, words), \
                                      "%s: expected '%s', got '%s'", #call, words, error.message))

/* Declares a test function. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* RUN_TESTS defines main. It runs the tests in a new, empty current folder, which also holds the cache. */
int enter_scratch(void **state);
int leave_scratch(void **state);
#define RUN_TESTS(...)                                                           \
    int main(void) {                                                             \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                         \
        return cmocka_run_group_tests(tests, enter_scratch, leave_scratch) != 0; \
    }

void write_text(const char *path, const char *text);

/* Returns a listener that keeps the last message in `heard`. */
gn_listener listen_into(gn_error *heard);

/* Returns a unit vector. The azimuth runs anticlockwise from +X. */
static inline vec3s direction_at(float azimuth_deg, float elevation_deg) {
    return gn_direction_at(sinf(glm_rad(elevation_deg)), azimuth_deg / 360);
}

static inline float degrees_between(vec3s a, vec3s b) {
    return glm_deg(2 * asinf(fminf(glms_vec3_distance(gn_unit(a), gn_unit(b)) / 2, 1)));
}

/* Bits 0, 1 and 2 of `corner` choose the high side in x, y and z. */
static inline vec3s box_corner(gn_box box, int corner) {
    return gn_vec3(corner & 1 ? box.max.x : box.min.x, corner & 2 ? box.max.y : box.min.y,
                   corner & 4 ? box.max.z : box.min.z);
}
