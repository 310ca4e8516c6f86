/* Draws the pictures that `tools/measure/evaluate thesis` scores. It is not installed. */
#include <stdio.h>
#include <string.h>

#include "io/map/map_file.h"
#include "session/cli/terminal.h"
#include "studio.h"

enum { FIRST_SKY = 3, MAX_SKIES = 128 };

int main(int count, char **arguments) {
    gn_terminal terminal;
    gn_terminal_init(&terminal, "draw-comparisons");
    int sky_count = count - FIRST_SKY;
    bool voxels = sky_count > 0 && strcmp(arguments[1], "voxels") == 0;
    if (sky_count < 1 || sky_count > MAX_SKIES ||
        (!voxels && (strcmp(arguments[1], "partitions") != 0 || sky_count % 2))) {
        fputs("Usage: draw-comparisons voxels FOLDER SKY.exr...\n"
              "       draw-comparisons partitions FOLDER SKY.exr... "
              "SOLVED.exr...\n",
              stderr);
        return GN_EXIT_USAGE;
    }
    gn_map skies[MAX_SKIES] = {0};
    gn_error error;
    bool ok = true;
    for (int i = 0; ok && i < sky_count; i++)
        ok = gn_sky_read(arguments[FIRST_SKY + i], &skies[i], &error);
    ok = ok &&
         (voxels ? compare_voxels(arguments[2], skies, sky_count, &error)
                 : compare_partitions(arguments[2], skies, skies + sky_count / 2, sky_count / 2, &error));
    for (int i = 0; i < sky_count; i++)
        gn_map_free(&skies[i]);
    if (!ok)
        return gn_terminal_failure(&terminal, &error);
    return GN_EXIT_DONE;
}
