/* This LD_PRELOAD library presses a window's minimise button, which Weston offers no way to do from outside.
 * Windows are numbered from 0 as they are first drawn, and window N is minimised once the file minimise-N
 * exists. The file window-N holds its width and height in pixels, and how often it has been drawn since. */
#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#include <GLFW/glfw3.h>

enum { MAX_WINDOWS = 4 };

static struct {
    GLFWwindow *window;
    bool is_minimised;
    int hidden_swaps;
} seen[MAX_WINDOWS];

/* The functions are looked up late, so that this library also loads into programs that have no GLFW. */
#define GLFW(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

static void report(int index) {
    char name[32];
    int width = 0, height = 0;
    GLFW(glfwGetFramebufferSize)(seen[index].window, &width, &height);
    FILE *file = fopen("window.part", "w");
    if (!file)
        return;
    fprintf(file, "%d %d %d\n", width, height, seen[index].hidden_swaps);
    fclose(file);
    snprintf(name, sizeof name, "window-%d", index);
    rename("window.part", name);
}

void glfwSwapBuffers(GLFWwindow *window) {
    int index = 0;
    while (index < MAX_WINDOWS - 1 && seen[index].window && seen[index].window != window)
        index++;
    seen[index].window = window;
    GLFW(glfwSwapBuffers)(window);
    seen[index].hidden_swaps += seen[index].is_minimised;
    report(index);

    char name[32];
    snprintf(name, sizeof name, "minimise-%d", index);
    if (!seen[index].is_minimised && access(name, F_OK) == 0) {
        GLFW(glfwIconifyWindow)(window);
        seen[index].is_minimised = true;
    }
}
