/* libFuzzer's entry points. GNOMON_FUZZ names the target. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fuzz/targets.h"
#include "io/module.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const fuzz_target *choose(void) {
    const char *name = getenv("GNOMON_FUZZ");
    gn_modules_configure();
    for (const fuzz_target *target = FUZZ_TARGETS; name && target->name; target++)
        if (strcmp(target->name, name) == 0)
            return target;
    fputs("Set GNOMON_FUZZ to the name of a folder in tests/fuzz/seeds.\n", stderr);
    _Exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const fuzz_target *target;
    if (!target)
        target = choose();
    fuzz_once(target, data, size);
    return 0;
}
