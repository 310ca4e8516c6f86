#include "support/check.h"

#include <ftw.h>
#include <unistd.h>

#include <cblas.h>

#include "io/module.h"

gn_error error;

void stop_test(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line) {
    if (!(fabs(value - expected) <= tolerance))
        stop_test(file, line, "%s is %g, not %g within %g", what, value, expected, tolerance);
}

static char scratch[] = "/tmp/gnomon-test-XXXXXX";

int enter_scratch(void **state) {
    /* The libraries are configured as they are in the programs. */
    gn_modules_configure();
    openblas_set_num_threads(1);
    (void)state;
    return mkdtemp(scratch) && chdir(scratch) == 0 ? setenv("XDG_CACHE_HOME", scratch, 1) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

int leave_scratch(void **state) {
    (void)state;
    return nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void write_text(const char *path, const char *text) {
    assert_ok(gn_file_write(path, text, strlen(text), &error));
}

static void keep(void *heard, const char *message) {
    gn_error_set(heard, "%s", message);
}

gn_listener listen_into(gn_error *heard) {
    heard->message[0] = '\0';
    return (gn_listener){.on_message = keep, .context = heard};
}
