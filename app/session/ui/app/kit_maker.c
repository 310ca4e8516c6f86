#include "session/ui/app/kit_maker.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "session/ui/desktop/child.h"

static gn_path find_program(void) {
    gn_path own, program;
    if (!realpath("/proc/self/exe", own.text) || !gn_path_beside(own.text, "gnomon-kit", &program, NULL) ||
        !gn_path_exists(program.text))
        gn_path_set(&program, NULL, "gnomon-kit");
    return program;
}

/* The program's last line says why it has failed. */
static void explain(int messages, gn_error *failure) {
    char text[4 * GN_MESSAGE_SIZE] = "";
    ssize_t length = pread(messages, text, sizeof text - 1, 0);
    while (length > 0 && text[length - 1] == '\n')
        text[--length] = '\0';
    const char *line = strrchr(text, '\n');
    gn_error_set(failure, "%s",
                 line      ? line + 1
                 : text[0] ? text
                           : "gnomon-kit has failed, and gave no cause");
}

static void make(void *data) {
    gn_kit_maker *maker = data;
    const gn_path program = find_program();
    const int messages = memfd_create("gnomon-kit", MFD_CLOEXEC);
    const pid_t child =
        gn_child_start((const char *const[]){program.text, maker->kit, "--output", maker->folder.text, NULL},
                       -1, messages, &maker->failure);
    int status = 0;
    if (child && (waitpid(child, &status, 0) != child || status != 0))
        explain(messages, &maker->failure);
    if (messages >= 0)
        close(messages);
}

void gn_kit_maker_start(gn_kit_maker *maker, const char *kit, const char *folder) {
    gn_errand_wait(&maker->errand);
    maker->kit = kit;
    maker->failure.message[0] = '\0';
    if (gn_path_set(&maker->folder, &maker->failure, "%s", folder))
        gn_errand_start(&maker->errand, make, maker);
}
